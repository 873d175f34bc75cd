import { afterAll, beforeAll, describe, expect, inject, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { tarGz } from "../../harness/archives.js";
import { junitCases, passed } from "../../harness/expectations.js";
import { below, integrity, sha256 } from "../../harness/files.js";
import { buildFile, child, posingAs, script, withSourceTree } from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { Workspace } from "../../harness/workspace.js";

const toolbox = inject("toolbox");
const workspace = new Workspace(toolbox);

const NAMES = ["archive", "custom", "executes", "named", "platforms"];
const archives = Object.fromEntries(
  await Promise.all(
    NAMES.map(async (name) => [
      name,
      await tarGz({ BUILD: `# ${name}`, "MODULE.bazel": `module(name = "${name}", version = "9.0")` }),
    ]),
  ),
);
const server = await serve((path) =>
  path.includes("wrong") ? undefined : archives[/(\w+)\.tar\.gz$/.exec(path)?.[1] ?? ""],
);
afterAll(() => server.close());

const RULES = `
  load("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")

  def _get_impl(rctx):
      rctx.download_and_extract(rctx.attr.url, sha256 = rctx.attr.sha256)
      if rctx.attr.executes:
          rctx.execute(["true"])

  get = repository_rule(_get_impl, attrs = {"executes": attr.bool(), "sha256": attr.string(), "url": attr.string()})

  def _extension_impl(mctx):
      tag = mctx.modules[0].tags.at[0]
      for name, sha256 in ${starlark(Object.fromEntries(NAMES.slice(0, 4).map((name) => [name, sha256(archives[name])])))}.items():
          url = "{}/{}{}.tar.gz".format(tag.base, "wrong/" if name == tag.wrong else "", name)
          if name == "archive":
              http_archive(name = name, url = url, sha256 = sha256)
          else:
              get(name = name, url = url, sha256 = sha256, executes = name != "custom")

  downloads = module_extension(_extension_impl, tag_classes = {"at": tag_class({"base": attr.string(), "wrong": attr.string()})})

  def _dice_impl(ctx):
      thrown = ctx.actions.declare_file("thrown")
      ctx.actions.run_shell(outputs = [thrown], command = "echo action $RANDOM$RANDOM | tee " + thrown.path)
      out = ctx.actions.declare_file("copied")
      ctx.actions.run_shell(inputs = [thrown], outputs = [out], command = "cp {} {}".format(thrown.path, out.path))
      return [DefaultInfo(files = depset([out]))]

  dice = rule(_dice_impl)
`;

/** Each suite has a parent of its own, and its own URLs, so that its requests can be counted. */
function family(suite, cases, parentFiles = {}) {
  const example = (name) =>
    child(
      name,
      'load("@parent//:defs.bzl", "dice")\ndice(name = "dice")\nscript_test(name = "t", code = "echo test $RANDOM$RANDOM")',
      {
        "WORKSPACE.bzlmod": "",
        // The launcher has to add to this flag, since only the last one counts.
        ".bazelrc": "build:mine --modify_execution_info=Nothing=+nothing\n",
        "MODULE.bazel": `
        bazel_dep(name = "parent")
        local_path_override(module_name = "parent", path = "..")
        downloads = use_extension("@parent//:defs.bzl", "downloads")
        downloads.at(base = "${server.url}/${suite}", wrong = "${name.replace("wrong_", "")}")
        use_repo(downloads, "archive", "custom", "executes", "named")
      `,
      },
    );
  const files = { "MODULE.bazel": 'module(name = "parent")', BUILD: "", "defs.bzl": RULES, ...parentFiles };
  return below(`project/${suite}`, Object.assign(files, ...cases.map(example)));
}

const SUITES = {
  shared: { cases: ["a", "b", "wrong_archive", "wrong_custom", "c"], attrs: 'bazel_version = "new"' },
  cleaned: { cases: ["a", "b", "wrong_custom"], attrs: 'bazel_binary = "as_9"' },
  unknown: { cases: ["a", "b"], attrs: 'bazel_binary = "as_10"' },
  unshared: { cases: ["a", "b"], attrs: 'bazel_version = "new", share_work = False' },
};

const PLATFORMS_USER = {
  "WORKSPACE.bzlmod": "",
  "MODULE.bazel": 'bazel_dep(name = "platforms", version = "9.0")',
  ".bazelrc": `common --registry=file://%workspace%/registry\n${toolbox.debianPrefix ? "" : "common --registry=https://bcr.bazel.build\n"}`,
  "registry/modules/platforms/9.0/MODULE.bazel": 'module(name = "platforms", version = "9.0", compatibility_level = 1)',
  "registry/modules/platforms/9.0/source.json": JSON.stringify({
    url: `${server.url}/platforms.tar.gz`,
    integrity: integrity(archives.platforms),
  }),
};

/** A pinned download, and a look at a file that Bazel does not hear of. */
function probing(name, files) {
  return child(`project/probing/${name}`, "", {
    "WORKSPACE.bzlmod": "",
    "MODULE.bazel": 'use_repo_rule("//:probe.bzl", "probe")(name = "probed")',
    "probe.bzl": `
      def _impl(rctx):
          rctx.download_and_extract("${server.url}/probing/custom.tar.gz", sha256 = "${sha256(archives.custom)}")
          if rctx.workspace_root.get_child("forbidden").exists:
              fail("forbidden")
      probe = repository_rule(_impl)
    `,
    ...files,
  });
}

const UNCHECKED = "build --noexperimental_check_external_repository_files --noexperimental_check_output_files\n";

function making(name, build, rc) {
  return child(`project/unchecked/${name}`, "", {
    "WORKSPACE.bzlmod": "",
    ".bazelrc": rc,
    "MODULE.bazel": 'use_repo_rule("//:make.bzl", "make")(name = "made")',
    "make.bzl": `make = repository_rule(lambda rctx: rctx.file("BUILD", "${build}"))`,
  });
}

const COMMON = 'source_tree = "@sources", tags = []';
let outcome;

beforeAll(async () => {
  const suites = Object.entries(SUITES).map(
    ([name, { cases, attrs }]) =>
      `bazel_integration_suite(name = "${name}", test_runner = ":runner", keep_repositories = ["n*d"], ${attrs}, workspace_paths = ${starlark(cases.map((one) => `${name}/${one}`))}, ${COMMON})`,
  );
  workspace.reset(
    withSourceTree(toolbox, {
      "BUILD.bazel": buildFile(`
sh_binary(name = "runner", srcs = ["runner.sh"])
${suites.join("\n")}
default_test_runner(name = "platforms_runner", bazel_cmds = ["query --override_repository=platforms= @platforms//:all"])
bazel_integration_suite(name = "platforms", bazel_version = "new", test_runner = ":platforms_runner", share_work = False, workspace_paths = ["platforms/a", "platforms/b"], ${COMMON})
default_test_runner(name = "unchecked_runner", bazel_cmds = ["build @made//:all"])
bazel_integration_suite(name = "unchecked", bazel_version = "new", test_runner = ":unchecked_runner", workspace_paths = ["unchecked/" + name for name in ["a", "b", "c", "d"]], ${COMMON})
default_test_runner(name = "probing_runner", bazel_cmds = ["query @probed//:all"])
bazel_integration_suite(name = "probing", bazel_version = "new", test_runner = ":probing_runner", workspace_paths = ["probing/a", "probing/b"], ${COMMON})
default_test_runner(name = "loading_runner", bazel_cmds = ["info", "build //:all"])
bazel_integration_suite(name = "loading", bazel_version = "new", test_runner = ":loading_runner", workspace_paths = ["loading/a", "loading/b"], ${COMMON})
      `),
      as_9: posingAs(toolbox, "9.0.0"),
      as_10: posingAs(toolbox, "10.0.0"),
      "runner.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        bazel test //... @archive//:BUILD @custom//:BUILD @executes//:BUILD @named//:BUILD --test_output=all --config=mine
        test -f bazel-bin/thrown
        base=$(bazel info output_base)
        echo "server $(<"$base/server/server.pid.txt")"
        kept=
        for name in archive custom executes named; do
          folder=$(echo "$base"/external/*downloads?$name)
          if [[ -e $folder/seen ]]; then kept+=" $name"; fi
          touch "$folder/seen"
        done
        echo "kept:$kept"
        if [[ $BIT_SUITE_CASE == */a ]]; then bazel test //:t --config=mine | grep '(cached)'; fi
      `),
      "project/MODULE.bazel": "",
      ...Object.assign({}, ...Object.entries(SUITES).map(([name, { cases }]) => family(name, cases))),
      ...child("project/platforms/a", "", PLATFORMS_USER),
      ...child("project/platforms/b", "", PLATFORMS_USER),
      ...making("a", "", ""),
      ...making("b", "broken(", UNCHECKED),
      ...making("c", "", UNCHECKED),
      ...making("d", "broken(", UNCHECKED),
      ...child("project/loading/a", 'genrule(name = "a", outs = ["o"], cmd = "touch $@")'),
      ...child("project/loading/b", 'genrule(name = "b", outs = ["o"], cmd = "touch $@")'),
      ...probing("a", {}),
      ...probing("b", { forbidden: "" }),
    }),
  );
  outcome = await workspace.test("//:all");
});

/** What the runner printed in the first two cases. */
const printed = (suite, start) =>
  outcome(suite)
    .log.match(new RegExp(`^${start}.*`, "gm"))
    .slice(0, 2);
const distinct = (suite, start) => new Set(printed(suite, start)).size;
const requests = (suite) =>
  NAMES.slice(0, 4).map((name) => server.requests.filter((path) => path === `/${suite}/${name}.tar.gz`).length);

describe.each(["shared", "cleaned"])("a suite that shares its work: %s", (suite) => {
  it("runs an action once and shows its output each time, but always runs the tests", () => {
    expect(printed(suite, "action \\d"), outcome(suite).log).toHaveLength(2);
    expect([distinct(suite, "action \\d"), distinct(suite, "test \\d"), distinct(suite, "server \\d")]).toEqual([
      1, 2, 1,
    ]);
  });

  it("keeps pinned and named repositories, and fetches the others without the network", () => {
    expect(printed(suite, "kept:")).toEqual(["kept:", "kept: archive custom named"]);
    expect(requests(suite)).toEqual([1, 1, 1, 1]);
  });

  it("fails a wrong URL that has a known checksum", () => {
    expect(junitCases(outcome(suite).xml), outcome(suite).log).toEqual(
      SUITES[suite].cases.map((name) => `${suite}/${name}: ${name.startsWith("wrong") ? "failed" : "passed"}`),
    );
    expect(outcome(suite).log.match(/The run above does not count/g)).toHaveLength(1);
  });
});

it("switches the repo contents cache off for Bazel 9, and leans on no --repo_env", () => {
  const { log } = outcome("cleaned");
  expect(log).toContain("posing Bazel dropped --repo_contents_cache=");
  expect(log).not.toContain("posing Bazel dropped --repo_env");
  expect(outcome("unknown").log).not.toContain("posing Bazel dropped");
});

it("repeats the work with share_work = False, but for the named repository", () => {
  passed(outcome("unshared"));
  expect([distinct("unshared", "action \\d"), distinct("unshared", "server \\d")]).toEqual([2, 1]);
  expect(printed("unshared", "kept:")[1]).toBe("kept: named");
  expect(requests("unshared")).toEqual([2, 2, 2, 1]);
});

it("starts every case cold on a Bazel that it does not know", () => {
  expect(passed(outcome("unknown"))).toContain("has not been checked with Bazel 10.0.0");
  expect([distinct("unknown", "action \\d"), distinct("unknown", "server \\d")]).toEqual([2, 2]);
  expect(printed("unknown", "kept:")).toEqual(["kept:", "kept:"]);
  expect(requests("unknown")).toEqual([2, 2, 2, 2]);
});

it("keeps platforms, whose canonical name has no separator", () => {
  passed(outcome("platforms"));
  expect(server.requests.filter((path) => path === "/platforms.tar.gz")).toHaveLength(1);
});

it("keeps Bazel's own packages loaded through an info, unless the server is cleaned", () => {
  const [first, second] = passed(outcome("loading"))
    .match(/(?<=Analyzed .*\()\d+(?= packages loaded)/g)
    .map(Number);
  expect(second < first / 2).toBe(toolbox.version.startsWith("7.7"));
});

it("runs a pinned rule again if it could look at an unwatched file", () => {
  expect(junitCases(outcome("probing").xml), outcome("probing").log).toEqual([
    "probing/a: passed",
    "probing/b: failed",
  ]);
});

it("sees a broken repository though the child has switched off Bazel's checks of files", () => {
  const { xml, log } = outcome("unchecked");
  expect(junitCases(xml), log).toEqual(
    ["a: passed", "b: failed", "c: passed", "d: failed"].map((one) => `unchecked/${one}`),
  );
  expect(log.match(/Starting local Bazel server/g)).toHaveLength(2);
});
