/** Pieces that many outer and child workspaces share. */
import { starlark } from "../../generator/render/quote.js";
import type { Bazel } from "./bazels.js";
import { below, dedent, type Files } from "./files.js";
import type { Toolbox } from "./toolbox.js";

export const MODULE = "rules_bazel_integration_test";
export const PACKAGE = `@${MODULE}//bazel_integration_test`;

export const DEPEND_ON_SHELL = 'bazel_dep(name = "rules_shell", version = "0.4.0")\n';
export const LOAD_SH_TEST = 'load("@rules_shell//shell:sh_test.bzl", "sh_test")';

export function dependOnRuleset({ ruleset }: Toolbox): string {
  return dedent(`
    bazel_dep(name = "${MODULE}")
    local_path_override(module_name = "${MODULE}", path = ${starlark(ruleset)})
    ${DEPEND_ON_SHELL.trim()}
  `);
}

export function useRepoRule(name: string): string {
  return `${name} = use_repo_rule("${PACKAGE}:repo_defs.bzl", "${name}")\n`;
}

export const USE_EXTENSION = `bazel_binaries = use_extension("@${MODULE}//:extensions.bzl", "bazel_binaries")\n`;

export function declareBazel(name: string, { path }: Pick<Bazel, "path">): string {
  return `bazel_binaries.local(name = "${name}", path = ${starlark(path)})\n`;
}

/**
 * Declares four children. "new" is the toolbox's Bazel, and "unwarmed" is the same without `prewarm`, for a ruleset that
 * only one test uses. "quick" is a stand-in for it. "old" is 2.1.0.
 */
export function moduleFile(toolbox: Toolbox, ...more: string[]): string {
  const binaries = dedent(`
    bazel_binaries.local(name = "new", path = ${starlark(toolbox.bazel.path)}, prewarm = ${starlark(toolbox.prewarms)})
    bazel_binaries.local(name = "unwarmed", path = ${starlark(toolbox.bazel.path)})
    bazel_binaries.local(name = "quick", path = ${starlark(`${toolbox.scratch}/stand-in`)})
    bazel_binaries.local(name = "old", path = ${starlark(toolbox.oldBazel)})
    use_repo(bazel_binaries, "bazel_binaries")
  `);
  return ['module(name = "outer")\n', dependOnRuleset(toolbox), USE_EXTENSION, binaries, ...more.map(dedent)].join("");
}

/** A BUILD file that has every macro loaded. `check` is a test whose runner is the script of the same name. */
export function buildFile(targets: string): string {
  const macros = `"bazel_example_tests", "bazel_integration_suite", "bazel_integration_test", "bazel_integration_tests",
    "bazel_presubmit_tests", "bazel_release_test", "bazel_scenario_test", "default_test_runner", "git_archive", "integration_test_utils", "scenario_test_runner", "script_test", "step"`;
  return `load("${PACKAGE}:defs.bzl", ${macros})
load("@rules_shell//shell:sh_binary.bzl", "sh_binary")
load("//:checks.bzl", "check", "commands", "scenario")
${dedent(targets)}`;
}

const CHECKS = `
  load("${PACKAGE}:defs.bzl", "bazel_integration_test", "default_test_runner", "scenario_test_runner")
  load("@rules_shell//shell:sh_binary.bzl", "sh_binary")

  def _test(name, **kwargs):
      defaults = {"tags": []} | ({} if "bazel_binary" in kwargs else {"bazel_version": "new"})
      if "workspace_path" not in kwargs:
          defaults["workspace_path"] = "child"
      bazel_integration_test(name = name, test_runner = name + "_runner", **(defaults | kwargs))

  def check(name, script = None, **kwargs):
      sh_binary(name = name + "_runner", srcs = [script or name + ".sh"])
      _test(name, **kwargs)

  def commands(name, bazel_cmds, **kwargs):
      default_test_runner(name = name + "_runner", bazel_cmds = bazel_cmds)
      _test(name, **kwargs)

  def scenario(name, steps, **kwargs):
      scenario_test_runner(name = name + "_runner", steps = steps)
      _test(name, **kwargs)
`;

/** Rules that need no toolchain and no download, so that they work offline in every Bazel. */
export const CHILD_RULES = `
  def _text_impl(ctx):
      out = ctx.actions.declare_file(ctx.label.name + ".txt")
      ctx.actions.write(out, ctx.attr.content + ctx.var.get("suffix", ""))
      return [DefaultInfo(files = depset([out]))]

  text = rule(_text_impl, attrs = {"content": attr.string()})

  def _script_impl(ctx):
      out = ctx.actions.declare_file(ctx.label.name)
      ctx.actions.write(out, "#!/usr/bin/env bash\\n" + ctx.attr.code + "\\n", is_executable = True)
      return [DefaultInfo(executable = out, runfiles = ctx.runfiles(ctx.files.data))]

  _ATTRS = {"code": attr.string(), "data": attr.label_list(allow_files = True)}
  script = rule(_script_impl, attrs = _ATTRS, executable = True)
  script_test = rule(_script_impl, attrs = _ATTRS, test = True)
`;

/** A workspace that every Bazel can build. */
export function child(folder: string, targets = 'text(name = "hello", content = "hello")', more: Files = {}): Files {
  const build = `load(":rules.bzl", "script", "script_test", "text")\n${dedent(targets)}\n`;
  return below(folder, { "MODULE.bazel": "", WORKSPACE: "", "rules.bzl": CHILD_RULES, "BUILD.bazel": build, ...more });
}

/** An outer workspace with `files`, in which the packages of every child are deleted. */
export function outer(toolbox: Toolbox, files: Files): Files {
  const isMarker = (path: string) => /\/(MODULE\.bazel|REPO\.bazel|WORKSPACE(\.bazel)?)$/.test(path);
  const folderOf = (path: string) => path.slice(0, path.lastIndexOf("/"));
  const children = Object.keys(files).filter(isMarker).map(folderOf);
  const packages = Object.keys(files).filter(
    (path) => path.endsWith("/BUILD.bazel") && children.some((c) => path.startsWith(`${c}/`)),
  );
  return {
    "MODULE.bazel": moduleFile(toolbox),
    "BUILD.bazel": "",
    "checks.bzl": CHECKS,
    ".bazelrc": `common "--deleted_packages=${packages.map(folderOf).join(",")}"\n`,
    ...files,
  };
}

/** An outer workspace in which `@sources` is the folder `project`. */
export function withSourceTree(toolbox: Toolbox, files: Files, ...moreModuleLines: string[]): Files {
  const sources = 'source_tree(name = "sources", path = "project")\n';
  return {
    ...outer(toolbox, {}),
    "MODULE.bazel": moduleFile(toolbox, useRepoRule("source_tree"), sources, ...moreModuleLines),
    ".bazelignore": "project\n",
    ...files,
  };
}

/** A runner that stops at its first failing line, and shows which that was. */
export function script(body: string): string {
  return `#!/usr/bin/env bash\nset -euo pipefail\ntrap 'echo "failed at line $LINENO: $BASH_COMMAND"' ERR\n${dedent(body)}`;
}

/** Serves a Bazel as each of `versions`, in the layout of `BAZELISK_BASE_URL`. */
export function mirrorFiles({ path }: Bazel, ...versions: string[]): Files {
  return Object.fromEntries(versions.map((version) => [`${version}/bazel-${version}-${PLATFORM}`, { link: path }]));
}

export const PLATFORM = `${process.platform}-${process.arch === "x64" ? "x86_64" : process.arch}`;
