import { join } from "node:path";
import { expect, it } from "vitest";
import { writeOutput } from "../../../generator/output/write.js";
import { generateFrom } from "../../../generator/testing/project.js";
import {
  conflictingWithToday,
  editedByUser,
  RELEASED_STARLARK,
  unpackReleasedOutput,
} from "../../../generator/testing/released.js";
import { failed, junitCases, passed } from "../../harness/expectations.js";
import { buildFile, child, moduleFile, outer, script, useRepoRule } from "../../harness/fixtures.js";
import { fails, succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

const REPOSITORIES = `
  source_tree(name = "sources", path = "project")
  local_patched_repository(name = "patched", path = "project/one", patches = ["//:edit.patch"])
  integration_testing_archives(name = "downloads")
`;

const TARGETS = `
  commands(name = "passes", bazel_cmds = ["query //:hello"], cache = "@downloads", bazel_version = "unwarmed")
  bazel_integration_tests(name = "many", bazel_versions = ["quick"], test_runner = ":steps_runner", workspace_path = "child")
  commands(name = "fails", bazel_cmds = ["query //:missing"], bazel_version = "unwarmed")
  scenario(name = "steps", steps = [step.write("a", "text"), step.file("a", contains = ["text"])], bazel_version = "quick")
  scenario(name = "wrong_step", steps = [step.write("a", "text"), step.file("a", lacks = ["text"])], bazel_version = "quick")
  script_test(name = "script", srcs = ["script.sh"], bazel_version = "quick", data = ["@patched//:note"])
  sh_binary(name = "runner", srcs = ["runner.sh"])
  bazel_integration_suite(name = "suite", test_runner = ":runner", bazel_version = "quick", source_tree = "@sources", workspace_paths = ["one", "two"])
`;

/** Generates an edition over the release's output, as an upgrade does, and makes a workspace that uses it. */
async function useEdition(name, templates) {
  const ruleset = join(toolbox.scratch, name);
  unpackReleasedOutput(ruleset);
  writeOutput(ruleset, (await generateFrom({ "s.yaml": "templates: t\n", ...templates })).files);
  const rules = ["source_tree", "local_patched_repository", "integration_testing_archives"].map(useRepoRule);
  workspace.reset(
    outer(toolbox, {
      "MODULE.bazel": moduleFile({ ...toolbox, ruleset }, ...rules, REPOSITORIES),
      "BUILD.bazel": buildFile(TARGETS),
      "later/BUILD.bazel": buildFile('commands(name = "later", bazel_cmds = ["version"], share_work = False)'),
      "new_step/BUILD.bazel": buildFile(
        'scenario(name = "t", steps = [step.bazel("query //:missing", fails = True)], bazel_version = "quick", workspace_path = "child")',
      ),
      ...child("new_step/child"),
      "edit.patch": "--- note\n+++ note\n@@ -1 +1 @@\n-before\n+after\n",
      "script.sh": script('grep -x after "$RUNFILES_DIR"/*patched/note'),
      "runner.sh": script("[[ -f $BIT_WORKSPACE_DIR/note ]]"),
      ...child("child"),
      ...child("project/one", 'exports_files(["note"])', { note: "before\n" }),
      ...child("project/two"),
    }),
  );
}

async function expectRightVerdicts() {
  const outcome = await workspace.test("passes", "fails", "steps", "wrong_step", "script", "suite", "many_bazel_quick");
  for (const name of ["passes", "steps", "script", "many_bazel_quick"]) passed(outcome(name));
  expect(failed(outcome("fails"))).toContain("no such target");
  expect(failed(outcome("wrong_step"))).toContain("to lack 'text'");
  expect(junitCases(outcome("suite").xml)).toEqual(["one: passed", "two: failed"]);
}

it("works with all the release's Starlark templates as overrides that cannot be merged, and refuses what they do not know", async () => {
  await useEdition("all-released", conflictingWithToday(...RELEASED_STARLARK));
  await expectRightVerdicts();
  await succeeds(workspace.bazel("run", "//:steps.warm"));
  await succeeds(workspace.bazel("run", "//:steps.warm", "--", "--stop"));
  expect(await fails(workspace.bazel("query", "//later:all"))).toContain("share_work is not available, because of");
});

it("works with some of them, one edited, among today's", async () => {
  const macro = "integration_tests/bazel_integration_test.bzl.hbs";
  await useEdition("mixed", {
    ...editedByUser(macro, "    declare_test(", '    tags = tags + ["acme"]\n    declare_test('),
    ...conflictingWithToday(
      "bazel_binaries/extension.bzl.hbs",
      "integration_testing_archives/archive_files.bzl.hbs",
      "integration_tests/bazel_integration_suite.bzl.hbs",
      "integration_tests/default_test_runner.sh.hbs",
      "integration_tests/script_runner.bzl.hbs",
      "integration_tests/step.bzl.hbs",
      "source_tree/list_tree.bzl.hbs",
    ),
  });
  await expectRightVerdicts();
  passed((await workspace.test("//new_step:t"))("//new_step:t"));
  const tagged = await succeeds(workspace.bazel("query", "attr(tags, acme, attr(share_work, 0, //later:all))"));
  expect(tagged.stdout).toBe("//later:later\n");
});

it("works with the release's rule and helpers below today's macros and runners", async () => {
  const inner = ["integration_test", "entry_script", "child_workspaces", "copy_plan", "version_check"];
  await useEdition(
    "inner",
    conflictingWithToday(
      ...inner.map((name) => `integration_tests/${name}.bzl.hbs`),
      ...RELEASED_STARLARK.filter((name) => name.startsWith("shared/")),
    ),
  );
  await expectRightVerdicts();
});
