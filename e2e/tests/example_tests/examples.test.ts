import { beforeAll, describe, expect, it } from "vitest";
import { caseLog, failed, junitCases, mistakesIn, passed } from "../../harness/expectations.js";
import { buildFile, child, script, withSourceTree } from "../../harness/fixtures.js";
import { fails, succeeds } from "../../harness/process.js";
import { standInFor } from "../../harness/stand-ins.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const build = (calls) => buildFile(`load("@sources//:defs.bzl", "source_tree")\n${calls}`);
const examples = (name, attrs) => `bazel_example_tests(name = "${name}", source_tree = source_tree, ${attrs})\n`;
const MISTAKES = {
  none: ['under = "docs"', 't: there is no workspace under "docs"'],
  twins: ['under = "twins"', "t: twins/a/b and twins/a_b would both be tested as t_a_b_bazel_quick. Rename one."],
  skip: ['skip = [{"workspace": "examples/plain/inner"}]', 'skip names the unknown workspace "examples/plain/inner"'],
  runner: ['runners = {"examples/typo": "r"}', 't: runners names "examples/typo", which is no example.'],
};
let outcome;

beforeAll(async () => {
  workspace.reset(
    withSourceTree(
      toolbox,
      {
        "BUILD.bazel": build(
          examples(
            "examples",
            'bazel_versions = ["seven", "nine"], runners = {"examples/odd": "odd.sh"}, skip = [{"workspace": "examples/group", "version": ">=8"}]',
          ) +
            examples(
              "modes",
              'bazel_versions = ["seven", "nine"], under = "examples/group", configs = {"ws": ["--noenable_bzlmod", "--enable_workspace"], "back": ["--enable_bzlmod=0", "--enable_bzlmod"]}',
            ) +
            examples(
              "selected",
              'bazel_versions = ["nine"], under = "examples/group", bazel_flags = select({"//conditions:default": ["--enable_bzlmod=false"]})',
            ) +
            examples("many", 'bazel_versions = ["quick"], under = "many", suite = True') +
            examples(
              "real",
              'bazel_versions = ["new"], under = "real", suite = True, runners = {"real/odd": "odd.sh"}, configs = {"loud": ["--define=suffix=!"]}, skip = [{"workspace": "real/skipped"}]',
            ),
        ),
        "odd.sh": script('echo "odd in" $(ls "$BIT_WORKSPACE_DIR")\n'),
        seven: standInFor("7.7.1").replace("[ ! -e broken ]", "ls inner; [ ! -e broken ]"),
        nine: standInFor("9.0.0"),
        "project/MODULE.bazel": "",
        ...Object.fromEntries(
          [
            "examples/plain",
            "examples/plain/inner",
            "examples/group/deep",
            "examples/odd",
            "real/odd",
            "twins/a/b",
            "twins/a_b",
          ].map((path) => [`project/${path}/MODULE.bazel`, ""]),
        ),
        ...child(
          "project/real/untested",
          'text(name = "hello")\nfilegroup(name = "inner", srcs = ["inner/MODULE.bazel"])\ngenrule(name = "g", srcs = [":inner"], outs = ["o"], cmd = "touch $@")',
          { "inner/MODULE.bazel": "" },
        ),
        ...child("project/real/tested", 'script_test(name = "t", code = "true")'),
        ...child("project/real/test_fails", 'script_test(name = "t", code = "false")'),
        ...child("project/real/unbuildable", 'genrule(name = "g", outs = ["o"], cmd = "false")'),
        ...child("project/real/skipped", "fail()"),
        "project/real/legacy/WORKSPACE": 'local_repository(name = "lib", path = ".")',
        "project/real/legacy/BUILD": 'alias(name = "a", actual = "@lib//:BUILD")',
        ...Object.fromEntries(
          Array.from({ length: 30 }, (_, index) =>
            ["broken", "MODULE.bazel"].map((name) => [`project/many/e${index}/${name}`, ""]),
          ).flat(),
        ),
        ...Object.fromEntries(
          Object.entries(MISTAKES).map(([name, [attrs]]) => [
            `${name}/BUILD.bazel`,
            build(examples("t", `bazel_versions = ["quick"], ${attrs}`)),
          ]),
        ),
      },
      'bazel_binaries.local(name = "seven", path = "seven")\nbazel_binaries.local(name = "nine", path = "nine")\n',
    ),
  );
  outcome = await workspace.test("//:examples", "//:real", "//:modes", "//:selected", "//:many");
});

it("declares a test for each outermost workspace and version", async () => {
  const { stdout } = await succeeds(workspace.bazel("query", "tests(//:examples) + tests(//:real)"));
  const names = ["group_deep", "odd", "plain"].flatMap((name) => [`${name}_bazel_nine`, `${name}_bazel_seven`]);
  expect(stdout.trim().split("\n").sort()).toEqual([
    ...names.map((name) => `//:examples_${name}`),
    "//:real_loud_bazel_new",
    "//:real_odd_loud_bazel_new",
  ]);
});

it("gives an example the workspaces inside it, and its own runner if it has one", () => {
  expect(passed(outcome("examples_plain_bazel_seven"))).toContain("\nMODULE.bazel\n");
  expect(passed(outcome("examples_odd_bazel_nine"))).toContain("odd in MODULE.bazel");
  expect(passed(outcome("real_odd_loud_bazel_new"))).toContain("odd in MODULE.bazel");
});

it("skips an example on the versions that skip names", () => {
  passed(outcome("examples_group_deep_bazel_seven"));
  expect(outcome.result.output).toMatch(/examples_group_deep_bazel_nine +SKIPPED/);
});

it("passes an example without tests if it builds, and fails one whose build or test fails", () => {
  const suite = outcome("real_loud_bazel_new");
  expect(junitCases(suite.xml), suite.log).toEqual([
    `real/legacy: ${bazel.readsWorkspaceByDefault ? "passed" : "failed"}`,
    "real/skipped: skipped",
    "real/test_fails: failed",
    "real/tested: passed",
    "real/unbuildable: failed",
    "real/untested: passed",
  ]);
  expect(caseLog(suite, "real/tested")).toContain("Executed 1 out of 1 test");
});

describe("a suite's log", () => {
  const ending = (name) => outcome(name).log.slice(outcome(name).log.lastIndexOf("\nOf "));

  it("ends with the counts, and each failed case's step, error and command", () => {
    const end = ending("real_loud_bazel_new");
    expect(end).toMatch(/^\nOf 6 workspaces: \d passed, \d failed, 1 skipped\.\n/);
    expect(end).toMatch(
      /FAILED: real\/unbuildable\n {2}step 1 of 2: bazel build \/\/...\n.*\n {2}error: BUILD.bazel:2:8: Executing genrule \/\/:g failed.*\n.*bazel test \/\/:real_loud_bazel_new --test_filter=real\/unbuildable\n/,
    );
    expect(end).toMatch(/FAILED: real\/test_fails\n {2}step 2 of 2: .*\n.*\n {2}error: FAIL: \/\/:t /);
    expect(outcome("real_loud_bazel_new").xml).toMatch(/<failure message="[^"]*BUILD.bazel:2:8: Executing genrule/);
  });

  it("keeps that to a screen", () => {
    const end = ending("many_bazel_quick");
    expect(end).toMatch(/0 passed, 30 failed\.[\s\S]*FAILED too, .*\(26\)/);
    expect(end.split("\n").length).toBeLessThan(32);
  });

  it("has no error and no progress in a case that passes", () => {
    const log = caseLog(outcome("real_loud_bazel_new"), "real/untested");
    expect(log).toContain("There are no tests here");
    expect(log).not.toMatch(/ERROR|^(Loading|Analyzing|Computing main)/m);
  });

  it.runIf(!bazel.readsWorkspaceByDefault)("says why an example that has only a WORKSPACE fails", () => {
    expect(ending("real_loud_bazel_new")).toMatch(
      /FAILED: real\/legacy\n(.*\n){3}.*no MODULE.bazel.*Add a MODULE.bazel/,
    );
  });
});

it("skips a test whose flags switch modules off on Bazel 9, and says why", async () => {
  for (const name of ["ws_bazel_seven", "back_bazel_nine"]) passed(outcome(`modes_deep_${name}`));
  expect(outcome.result.output).toMatch(/modes_deep_ws_bazel_nine +SKIPPED/);
  expect(await fails(workspace.bazel("test", "//:modes_deep_ws_bazel_nine"))).toContain(
    "bazel_9_has_no_workspace_mode",
  );
  expect(passed(outcome("selected_deep_bazel_nine"))).toMatch(/^SKIPPED: .*Bazel 9.0.0 has no WORKSPACE mode/m);
});

it("gives the same verdicts under bazel coverage, and an empty report", async () => {
  // Bazel's own tools for reports are downloads.
  workspace.write({
    "reports/BUILD.bazel": buildFile(
      'sh_binary(name = "none", srcs = ["none.sh"], visibility = ["//visibility:public"])',
    ),
    "reports/none.sh": "#!/bin/sh\n",
  });
  const flags = [
    "--coverage_report_generator=//reports:none",
    "--coverage_output_generator=//reports:none",
    "--combined_report=none",
  ];
  const { output } = await workspace.bazel("coverage", ...flags, "//:examples_plain_bazel_seven", "//:many");
  expect(output).toMatch(/examples_plain_bazel_seven +PASSED[\s\S]*many_bazel_quick +FAILED/);
  expect(workspace.read("bazel-testlogs/examples_plain_bazel_seven/coverage.dat")).toBe("");
});

it("tests a new example with no other edit, and reruns only the one that was edited", async () => {
  workspace.write({ "project/examples/added/WORKSPACE": "", "project/examples/plain/broken": "" });
  const again = await workspace.test("//:examples");
  passed(again("examples_added_bazel_seven"));
  failed(again("examples_plain_bazel_seven"));
  expect(["group_deep", "odd"].map((name) => again(`examples_${name}_bazel_seven`).cached)).toEqual([true, true]);
});

it("explains each mistake", async () => {
  const output = await mistakesIn(workspace, Object.keys(MISTAKES));
  for (const [, message] of Object.values(MISTAKES)) expect(output).toContain(message);
});
