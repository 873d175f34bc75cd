import { RULE_ATTRIBUTES, TEST_ATTRIBUTES } from "../common-attributes.js";
import { DEFS, type Feature, filesFrom, member, PRIVATE, privateFiles } from "../feature.js";
import {
  aroundTheTest,
  bazelIntegrationSuite,
  bazelIntegrationTest,
  bazelIntegrationTests,
  scriptTest,
} from "./declare.js";
import { commandsRunner, defaultTestRunner, scenarioRunner, scenarioTestRunner, scriptRunner } from "./runners.js";
import { RUNTIME_FILES } from "./runtime.js";
import { bazelScenarioTest, step } from "./steps.js";
import { integrationTest, skipCheck, stepsCheck, versionCheck, warmRun } from "./test-rules.js";
import { integrationTestUtils } from "./utils.js";

const TESTS = [bazelIntegrationTest, bazelIntegrationSuite];
const RUNNERS = [defaultTestRunner, scenarioTestRunner];
const INTERNAL = [
  integrationTest,
  warmRun,
  versionCheck,
  skipCheck,
  stepsCheck,
  commandsRunner,
  scenarioRunner,
  scriptRunner,
];

export const integrationTests: Feature = {
  name: "integration_tests",
  needs: ["bazel_binaries"],
  dependencies: ["platforms", "rules_shell"],
  members: [
    ...TESTS.map((definition) => ({ ...member(definition, DEFS), passesOn: TEST_ATTRIBUTES })),
    ...RUNNERS.map((definition) => ({ ...member(definition, DEFS), passesOn: RULE_ATTRIBUTES })),
    { ...member(bazelScenarioTest, DEFS), wraps: bazelIntegrationSuite.name, passesOn: TEST_ATTRIBUTES },
    member(step, DEFS),
    member(integrationTestUtils, DEFS),
    { ...member(bazelIntegrationTests, DEFS), ...aroundTheTest("bazel_version", "bazel_binary") },
    { ...member(scriptTest, DEFS), ...aroundTheTest("test_runner") },
    ...INTERNAL.map((definition) => member(definition)),
  ],
  files: [
    ...privateFiles("integration_tests/declare", [
      "bazel_choice.bzl",
      "child_workspaces.bzl",
      "copy_plan.bzl",
      "declare_test.bzl",
      "entry_script.bzl",
      "expansions.bzl",
      "listed_files.bzl",
      "named_labels.bzl",
      "test_environment.bzl",
      "test_inputs.bzl",
      "tree_parts.bzl",
    ]),
    ...privateFiles("integration_tests/runners", [
      "choose_case.bzl",
      "step_calls.bzl",
      "step_checks.bzl",
      "scenario_runner.sh",
      "script_runner.sh",
    ]),
    ...privateFiles("integration_tests/settings", [
      "BUILD.bazel",
      "cases_info.bzl",
      "child_settings.bzl",
      "matrix.bzl",
      "skipping.bzl",
      "step_versions.bzl",
      "version_conditions.bzl",
      "workspace_mode.bzl",
    ]),
    ...RUNTIME_FILES,
    // Users name this script by its label.
    ...filesFrom("integration_tests/runners", PRIVATE, ["BUILD.bazel", "default_test_runner.sh"]),
  ],
};
