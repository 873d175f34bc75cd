/** A short, fixed set of tests for each Bazel that the other files do not run, and for the newest Ubuntu's tools. */
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { tarGz } from "../../harness/archives.js";
import { findBazel } from "../../harness/bazels.js";
import { caseLog, failed, junitCases, passed } from "../../harness/expectations.js";
import { below, sha256 } from "../../harness/files.js";
import { buildFile, CHILD_RULES, declareBazel, script, useRepoRule, withSourceTree } from "../../harness/fixtures.js";
import { succeeds } from "../../harness/process.js";
import { serveRegistry } from "../../harness/web-registry.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";
import { workspaceBazelrc } from "../../harness/workspace-mode.js";

const [eight, seven, earlySeven, six] = await Promise.all(
  ["8.7.0", "7.7.1", "7.3.1", "6.5.0"].map((version) => findBazel(toolbox, version)),
);
const sdk = await tarGz({ BUILD: 'exports_files(["word"])', word: "downloaded\n" });
const HTTP = "@bazel_tools//tools/build_defs/repo:http.bzl";

const RULESET = {
  "MODULE.bazel": 'module(name = "my_rules", version = "1.0")\n',
  WORKSPACE: "",
  "defs.bzl": CHILD_RULES,
  "BUILD.bazel":
    'genrule(name = "tool", outs = ["tool.txt"], cmd = "echo tool $$RANDOM$$RANDOM >$@", visibility = ["//visibility:public"])',
  ".bazelignore": "examples\n",
};

/** Its action shows which run made it and the tool, and its test passes unless `verdict` fails. */
function example(name, verdict, url, bazelrc) {
  const download = `(name = "sdk", url = "${url}", sha256 = "${sha256(sdk)}")`;
  return below(`examples/${name}`, {
    ".bazelrc": bazelrc,
    "MODULE.bazel": `bazel_dep(name = "my_rules")\nlocal_path_override(module_name = "my_rules", path = "../..")\nuse_repo_rule("${HTTP}", "http_archive")${download}`,
    "WORKSPACE.bzlmod": "",
    WORKSPACE: `load("${HTTP}", "http_archive")\nlocal_repository(name = "my_rules", path = "../..")\nhttp_archive${download}`,
    "BUILD.bazel": `
      load("@my_rules//:defs.bzl", "script")
      genrule(name = "made", srcs = ["@sdk//:word"], tools = ["@my_rules//:tool"], outs = ["made.txt"], cmd = "(cat $< $(location @my_rules//:tool); echo own $$RANDOM$$RANDOM) >$@")
      script(name = "check", data = [":made"], code = "cat made.txt && ${verdict}")
    `,
  });
}

function files(child, server) {
  const bazelrc = child.hasModules ? server.bazelrc : workspaceBazelrc(toolbox, child).replaceAll("common", "build");
  const url = `${server.url}/sdk.tar.gz`;
  const scenario = {
    ".bazelrc": bazelrc,
    "WORKSPACE.bzlmod": "",
    BUILD: 'genrule(name = "copy", srcs = ["in"], outs = ["out"], cmd = "cp $< $@")',
    in: "old",
  };
  return withSourceTree(
    toolbox,
    {
      "BUILD.bazel": buildFile(`
        bazel_scenario_test(name = "scenario", bazel_version = "child", files = ${starlark(scenario)}, cases = {
            "rebuilds": [step.bazel("build //:copy"), step.write("in", "new"), step.bazel("build //:copy", rebuilds = ["//:copy"]), step.file("bazel-bin/out", contains = ["new"])],
            "fails": [step.bazel("build //:copy"), step.file("bazel-bin/out", contains = ["new"])],
        })
        bazel_integration_suite(name = "recorded", bazel_version = "child", cache = "@archives", source_tree = "@sources", tags = ["block-network"],
            test_runner = "runner.sh", workspace_paths = ["examples/a", "examples/b", "examples/broken"])
        git_archive(name = "archive", prefix = "my_rules-1.0", source_tree = "@sources")
        bazel_release_test(name = "release", archive = ":archive", bazel_version = "child", module = "my_rules")
        bazel_release_test(name = "misnamed", archive = ":archive", bazel_version = "child", module = "other_rules")
      `),
      "runner.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        if [[ $BIT_SUITE_CASE == "\${LEAVE_OUT-}" ]]; then exit; fi
        echo "bash $BASH_VERSION, $(ls --version 2>&1 | head -n 1)"
        echo "server $(bazel info server_pid)"
        bazel run //:check
      `),
      ...below("project", {
        ...RULESET,
        ...example("a", "true", url, bazelrc),
        ...example("b", "true", url, bazelrc),
        ...example("broken", "false", url, bazelrc),
      }),
    },
    declareBazel("child", child),
    useRepoRule("integration_testing_archives"),
    'integration_testing_archives(name = "archives", recorded = "//:downloads.json")\n',
  );
}

// `.ci/run` asks for these.
const newTools =
  process.env.E2E_NEW_TOOLS &&
  toolbox.debianPrefix &&
  `PATH=${join(toolbox.debianPrefix, "new-tools")}:${process.env.PATH}`;

describe.each([
  { title: "8.7.0 as outer and child", outer: eight, child: eight },
  { title: "7.7.1 as outer and child", outer: seven, child: seven },
  { title: "7.3.1 as child", outer: bazel, child: earlySeven },
  { title: "6.5.0 as child", outer: bazel, child: six },
  ...(newTools ? [{ title: "Bash 5.3 and rust-coreutils", outer: bazel, child: bazel, path: newTools }] : []),
])("$title", ({ outer, child, path }) => {
  const workspace = new Workspace(toolbox, { outer });
  const flags = path ? ["--test_env", "--action_env", "--repo_env"].map((flag) => `${flag}=${path}`) : [];
  let outcome;
  let recorded;
  let downloads;

  beforeAll(async () => {
    const server = await serveRegistry({ bazel: child });
    server.files["/sdk.tar.gz"] = sdk;
    workspace.reset(files(child, server));
    try {
      outcome = await workspace.test(
        ...flags,
        "//:scenario",
        ...(child.hasModules ? ["//:release", "//:misnamed"] : []),
      );
      const record = ["@archives//:record", "--", ...flags, "--test_env=LEAVE_OUT=examples/broken", "//:recorded"];
      await succeeds(workspace.bazel("run", ...flags, ...record));
      downloads = workspace.read("downloads.json");
      await succeeds(workspace.bazel("build", ...flags, "//:recorded"));
    } finally {
      await server.close();
    }
    recorded = (await workspace.test(...flags, "//:recorded"))("recorded");
  });

  const distinct = (start) => new Set(recorded.log.match(new RegExp(`^${start} \\d+$`, "gm"))).size;

  it("runs a scenario", () => {
    expect(junitCases(outcome("scenario").xml), outcome("scenario").log).toEqual(["rebuilds: passed", "fails: failed"]);
  });

  it("runs a suite offline from a recording, at its first try", () => {
    expect(downloads).toContain(sha256(sdk));
    expect(junitCases(recorded.xml), recorded.log).toEqual([
      "examples/a: passed",
      "examples/b: passed",
      "examples/broken: failed",
    ]);
    expect(caseLog(recorded, "examples/broken")).toMatch(/^downloaded$/m);
    expect(recorded.log).not.toContain("does not count");
  });

  it("runs each case's own action", () => {
    expect(distinct("own"), recorded.log).toBe(3);
  });

  it.runIf(child.hasModules)("keeps one server, and builds the tool once", () => {
    expect([distinct("server"), distinct("tool")], recorded.log).toEqual([1, 1]);
  });

  it.runIf(child.hasModules)("tests a release", () => {
    passed(outcome("release"));
    expect(failed(outcome("misnamed"))).toContain("names my_rules, not other_rules");
  });

  it.runIf(path)("has those tools", () => {
    expect(recorded.log).toMatch(/^bash 5\.[3-9].*uutils/m);
  });
});
