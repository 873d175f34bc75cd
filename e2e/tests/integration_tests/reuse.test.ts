import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { tarGz } from "../../harness/archives.js";
import { DEBIAN_VERSION, findBazel } from "../../harness/bazels.js";
import { junitCases, passed } from "../../harness/expectations.js";
import { below, integrity, sha256, writeFiles } from "../../harness/files.js";
import { buildFile, child, script, withSourceTree } from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { behindScript, posingAs } from "../../harness/stand-ins.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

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
      thrown = ctx.actions.declare_file(ctx.label.name + ".thrown")
      ctx.actions.run_shell(outputs = [thrown], command = "echo {} $RANDOM$RANDOM | tee {}".format(ctx.label.name, thrown.path))
      out = ctx.actions.declare_file(ctx.label.name + ".copied")
      ctx.actions.run_shell(inputs = [thrown] + ctx.files.tools, outputs = [out], command = "cp {} {}".format(thrown.path, out.path))
      return [DefaultInfo(files = depset([out]))]

  dice = rule(_dice_impl, attrs = {"tools": attr.label_list(cfg = "exec")})
`;

/** Each suite has a parent of its own, and its own URLs, so that its requests can be counted. */
function family(suite, cases) {
  const example = (name) =>
    child(
      name,
      'load("@parent//:defs.bzl", "dice")\ndice(name = "tool")\ndice(name = "action", tools = [":tool"])\nscript_test(name = "t", code = "echo test $RANDOM$RANDOM")',
      {
        "WORKSPACE.bzlmod": "",
        "MODULE.bazel": `
        bazel_dep(name = "parent")
        local_path_override(module_name = "parent", path = "..")
        downloads = use_extension("@parent//:defs.bzl", "downloads")
        downloads.at(base = "${server.url}/${suite}", wrong = "${name.replace("wrong_", "")}")
        use_repo(downloads, "archive", "custom", "executes", "named")
      `,
      },
    );
  const files = {
    "MODULE.bazel": 'module(name = "parent")',
    BUILD: 'load(":defs.bzl", "dice")\ndice(name = "dependency")',
    "defs.bzl": RULES,
  };
  return below(`project/${suite}`, Object.assign(files, ...cases.map(example)));
}

const SUITES = {
  shared: { cases: ["a", "b", "wrong_archive", "wrong_custom", "c"], attrs: 'bazel_binary = "logged"' },
  seven: { cases: ["a", "b", "wrong_custom"], attrs: 'bazel_binary = "logged_7"' },
  unknown: { cases: ["a", "b"], attrs: 'bazel_binary = "as_10"' },
  unshared: { cases: ["a", "b"], attrs: 'bazel_version = "new", share_work = False' },
};

// One among the test's own files would put the module under test.
const REGISTRY = join(toolbox.scratch, "platforms-registry");
const PLATFORMS_USER = {
  "WORKSPACE.bzlmod": "",
  "MODULE.bazel": 'bazel_dep(name = "platforms", version = "9.0")',
  ".bazelrc": `common --registry=${pathToFileURL(REGISTRY)}\ncommon --registry=${bazel.registry}\n`,
};
writeFiles(REGISTRY, {
  "modules/platforms/9.0/MODULE.bazel": 'module(name = "platforms", version = "9.0", compatibility_level = 1)',
  "modules/platforms/9.0/source.json": JSON.stringify({
    url: `${server.url}/platforms.tar.gz`,
    integrity: integrity(archives.platforms),
  }),
});

const LOG_COMMAND = 'if [[ $BIT_STAGING_DIR && $1 != --version ]]; then echo "$*" >>"$BIT_STAGING_DIR/commands"; fi';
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
      `),
      logged: behindScript(bazel, LOG_COMMAND),
      logged_7: behindScript(await findBazel(toolbox, DEBIAN_VERSION), LOG_COMMAND),
      as_10: posingAs(bazel, "10.0.0", LOG_COMMAND),
      "runner.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        bazel test //:t //:action @parent//:dependency @archive//:BUILD @custom//:BUILD @executes//:BUILD @named//:BUILD --test_output=all
        test -f bazel-bin/action.thrown
        base=$(bazel info output_base)
        echo "server $(<"$base/server/server.pid.txt")"
        kept=
        for name in archive custom executes named; do
          folder=$(echo "$base"/external/*downloads?$name)
          if [[ -e $folder/seen ]]; then kept+=" $name"; fi
          touch "$folder/seen"
        done
        echo "kept:$kept"
        if [[ $BIT_SUITE_CASE == */a ]]; then bazel test //:t | grep '(cached)'; fi
        if [[ $BIT_SUITE_CASE == */b ]]; then sed 's/^/received: /' "$BIT_STAGING_DIR/commands" || true; fi
      `),
      "project/MODULE.bazel": "",
      ...Object.assign({}, ...Object.entries(SUITES).map(([name, { cases }]) => family(name, cases))),
      ...child("project/platforms/a", "", PLATFORMS_USER),
      ...child("project/platforms/b", "", PLATFORMS_USER),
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

/** How often each of these ran in the first two cases. */
const runs = (suite) =>
  Object.fromEntries(
    ["tool", "dependency", "action", "test", "server"].map((what) => [what, distinct(suite, `${what} \\d`)]),
  );

describe.each(["shared", "seven"])("a suite that shares its work: %s", (suite) => {
  it("builds tools and dependencies once and shows their output each time, but always runs its own actions and tests", () => {
    expect(printed(suite, "tool \\d"), outcome(suite).log).toHaveLength(2);
    expect(runs(suite)).toEqual({ tool: 1, dependency: 1, action: 2, test: 2, server: 1 });
  });

  it("keeps what Bazel's own rules pin and what is named, and fetches the others without the network", () => {
    expect(printed(suite, "kept:")).toEqual(["kept:", "kept: archive named"]);
    expect(requests(suite)).toEqual([1, 1, 1, 1]);
  });

  it("fails a wrong URL that has a known checksum", () => {
    expect(junitCases(outcome(suite).xml), outcome(suite).log).toEqual(
      SUITES[suite].cases.map((name) => `${suite}/${name}: ${name.startsWith("wrong") ? "failed" : "passed"}`),
    );
    expect(outcome(suite).log.match(/The run above does not count/g)).toHaveLength(1);
  });
});

it("gives Bazel 7.7 the same commands", () => {
  const received = (suite) =>
    outcome(suite)
      .log.match(/^received: .*/gm)
      .map((line) => line.replace(/=\S+/g, ""));
  expect(received("shared")).toEqual(received("seven"));
  expect(received("shared").filter((line) => line.endsWith(" clean"))).toHaveLength(1);
  expect(outcome("shared").log).not.toMatch(/--repo_contents_cache|--repo_env|--modify_execution_info/);
});

it("repeats the work with share_work = False, but for the named repository", () => {
  passed(outcome("unshared"));
  expect(runs("unshared")).toEqual({ tool: 2, dependency: 2, action: 2, test: 2, server: 1 });
  expect(printed("unshared", "kept:")[1]).toBe("kept: named");
  expect(requests("unshared")).toEqual([2, 2, 2, 1]);
});

it("restarts a Bazel that it does not know, and shares the tools and downloads that its flags allow", () => {
  passed(outcome("unknown"));
  expect(runs("unknown")).toEqual({ tool: 1, dependency: 1, action: 2, test: 2, server: 2 });
  expect(printed("unknown", "kept:")).toEqual(["kept:", "kept:"]);
  expect(requests("unknown")).toEqual([1, 1, 1, 1]);
});

it("keeps platforms, whose canonical name has no separator", () => {
  passed(outcome("platforms"));
  expect(server.requests.filter((path) => path === "/platforms.tar.gz")).toHaveLength(1);
});
