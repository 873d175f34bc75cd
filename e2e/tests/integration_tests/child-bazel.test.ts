import { beforeAll, describe, expect, it } from "vitest";
import { failed, junitCases, passed } from "../../harness/expectations.js";
import { buildFile, child, outer } from "../../harness/fixtures.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

describe("a child Bazel", () => {
  let outcome;

  beforeAll(async () => {
    workspace.reset(
      outer(toolbox, {
        "BUILD.bazel": buildFile(`
          default_test_runner(name = "defaults")
          bazel_integration_test(name = "passing", bazel_version = "new", test_runner = ":defaults", workspace_path = "child", tags = [])
          bazel_integration_test(name = "failing", bazel_version = "new", test_runner = ":defaults", workspace_path = "broken", tags = [])
          commands("first_failure", ["query //:missing", "info"])

          default_test_runner(name = "release", bazel_cmds = ["info release", "query @parent//:marker"])
          bazel_integration_tests(
              name = "matrix",
              bazel_versions = ["new", "old"],
              tags = [],
              test_runner = ":release",
              workspace_files = integration_test_utils.glob_workspace_files("parent"),
              workspace_path = "parent/examples/user",
          )
          filegroup(name = "matrix")
        `),
        ...child("child", 'script_test(name = "inner", code = "echo inner passes")'),
        ...child("broken", 'script_test(name = "inner", code = "echo the inner reason; exit 1")'),
        ...child("parent", 'filegroup(name = "marker")', { "MODULE.bazel": 'module(name = "parent")' }),
        ...child("parent/examples/user", "", {
          "MODULE.bazel": 'bazel_dep(name = "parent")\nlocal_path_override(module_name = "parent", path = "../..")',
          "WORKSPACE.bzlmod": "",
          WORKSPACE: 'local_repository(name = "parent", path = "../..")',
        }),
      }),
    );
    outcome = await workspace.test("//...");
  });

  it("passes when its commands do", () => {
    expect(passed(outcome("passing"))).toMatch(
      /=== step 1 of 2: bazel info[\s\S]*\/\/:inner +PASSED[\s\S]*step 2 passed in \d+\.\d+ s/,
    );
    expect(junitCases(outcome("passing").xml)).toEqual(["1: bazel info: passed", "2: bazel test //...: passed"]);
  });

  it("fails when an inner test does, and ends with the step, its log and a command to run it again", () => {
    const ending = failed(outcome("failing")).split("\nFAILED step ")[1];
    expect(ending).toMatch(
      /^2 of 2: bazel test \/\/\.\.\.\n {2}expected: exit code 0\n {2}happened: the exit code was 3/,
    );
    expect(ending).toMatch(/the inner reason[\s\S]*bazel test \/\/:failing --test_output=streamed/);
  });

  it("keeps the inner test's log in the undeclared outputs", () => {
    expect(workspace.read("bazel-testlogs/failing/test.outputs/child/testlogs/inner/test.log")).toContain(
      "the inner reason",
    );
    expect(workspace.read("bazel-testlogs/passing/test.outputs/child/testlogs/inner/test.log")).toContain(
      "inner passes",
    );
  });

  it("fails at the first failing command, though the last would pass", () => {
    expect(failed(outcome("first_failure"))).toContain("no such target '//:missing'");
    expect(junitCases(outcome("first_failure").xml)).toEqual([
      "1: bazel query //:missing: failed",
      "2: bazel info: skipped",
    ]);
  });

  it("runs each version of a matrix, and reaches its parent through ../..", () => {
    expect(passed(outcome("matrix_bazel_new"))).toContain(`release ${bazel.version}`);
    expect(passed(outcome("matrix_bazel_old"))).toContain("release 2.1.0");
    expect(outcome("matrix_bazel_new").log).toMatch(/^@parent\/\/:marker$/m);
  });
});
