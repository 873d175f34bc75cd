/** A ruleset shaped like users' own: its rule needs a C++ tool, and an SDK that its module extension downloads. */
import { starlark } from "../../generator/render/quote.js";
import { tarGz } from "./archives.js";
import { below, type Files, sha256 } from "./files.js";
import { DEPEND_ON_SHELL, LOAD_SH_TEST } from "./fixtures.js";

export interface Sdk {
  url: string;
  sha256: string;
}

/** Each file holds `kilobytes` of hex digits, which pack to about half. */
export function sdkArchive(files: number, kilobytes: number, version = "1.0"): Promise<Buffer> {
  const text = (file: number) =>
    Array.from({ length: kilobytes * 16 }, (_, line) => sha256(`${file} ${line}`).slice(1)).join("\n");
  const headers = Array.from({ length: files }, (_, file) => [`include/d${file % 60}/f${file}.h`, text(file)]);
  return tarGz({ VERSION: version, ...Object.fromEntries(headers) });
}

export function sdkExtension(sdk: Sdk): string {
  return `
    load("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")

    def _impl(_):
        http_archive(
            name = "sdk",
            build_file = "//:sdk.BUILD",
            sha256 = ${starlark(sdk.sha256)},
            urls = [${starlark(sdk.url)}],
        )

    sdk = module_extension(_impl)
  `;
}

const RULE = `
  def _report_impl(ctx):
      out = ctx.actions.declare_file(ctx.label.name + ".txt")
      ctx.actions.run(
          executable = ctx.executable._tool,
          arguments = [ctx.file.src.path, out.path],
          inputs = depset([ctx.file.src], transitive = [ctx.attr._sdk[DefaultInfo].files]),
          outputs = [out],
      )
      return [DefaultInfo(files = depset([out]), runfiles = ctx.runfiles([out]))]

  report = rule(_report_impl, attrs = {
      "src": attr.label(allow_single_file = True),
      "_sdk": attr.label(default = "@sdk//:files"),
      "_tool": attr.label(default = "//tool", executable = True, cfg = "exec"),
  })
`;

/** With no `regexFiles`, it has two sources that compile at once. */
function tool(regexFiles: number): Files {
  const numbers = Array.from({ length: Math.max(1, regexFiles - 1) }, (_, index) => index);
  const header = `#include <${regexFiles ? "regex" : "string"}>\n`;
  const search = (n: number) => (regexFiles ? `std::regex_search(s, std::regex("[a-z]+${n}"))` : "s.empty()");
  const report = regexFiles ? 'std::regex_replace(line, std::regex("^"), "report: ")' : '"report: " << line';
  const sources = numbers.map((n) => [
    `part${n}.cc`,
    `${header}bool part${n}(const std::string& s) { return ${search(n)}; }\n`,
  ]);
  return {
    // No package has a rules_cc for every Bazel, so genrules run the same actions.
    "BUILD.bazel": `
      SOURCES = glob(["*.cc"])
      [genrule(name = "compile_" + name, srcs = [name], outs = [name + ".o"], cmd = "c++ -std=c++17 -c $< -o $@") for name in SOURCES]
      genrule(name = "tool", srcs = [name + ".o" for name in SOURCES], outs = ["report"], cmd = "c++ $(SRCS) -o $@", executable = True, visibility = ["//visibility:public"])
    `,
    "main.cc": `#include <fstream>\n${header}${numbers.map((n) => `bool part${n}(const std::string&);\n`).join("")}
int main(int, char** argv) {
  std::string line;
  std::getline(std::ifstream(argv[1]), line);
  std::ofstream(argv[2]) << ${report} << " " << (${numbers.map((n) => `part${n}(line)`).join(" + ")}) << "\\n";
}
`,
    ...Object.fromEntries(sources),
  };
}

function example(name: string, bazelrc: string): Files {
  return below(`examples/${name}`, {
    ".bazelrc": bazelrc,
    "MODULE.bazel": `${DEPEND_ON_SHELL}bazel_dep(name = "rules_report")\nlocal_path_override(module_name = "rules_report", path = "../..")\n`,
    "BUILD.bazel": `
      load("@rules_report//:defs.bzl", "report")
      ${LOAD_SH_TEST}
      report(name = "report", src = "in.txt")
      sh_test(name = "test", srcs = ["test.sh"], data = [":report"])
    `,
    "in.txt": `${name}\n`,
    "test.sh": `#!/bin/sh\ngrep "report: ${name}" report.txt\n`,
  });
}

export const EXAMPLES = ["one", "two", "three", "four"];

/** The tool has `regexFiles` sources that use `<regex>`, which is slow to compile. Each example gets `bazelrc`. */
export function realRuleset(sdk: Sdk, regexFiles: number, bazelrc: string): Files {
  return {
    "MODULE.bazel": `module(name = "rules_report")\nuse_repo(use_extension("//:extensions.bzl", "sdk"), "sdk")\n`,
    "BUILD.bazel": "",
    ".bazelignore": "examples\n",
    "defs.bzl": RULE,
    "extensions.bzl": sdkExtension(sdk),
    "sdk.BUILD":
      'filegroup(name = "files", srcs = glob(["VERSION", "include/**"]), visibility = ["//visibility:public"])\n',
    ...below("tool", tool(regexFiles)),
    ...Object.assign({}, ...EXAMPLES.map((name) => example(name, bazelrc))),
  };
}
