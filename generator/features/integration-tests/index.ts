import { RULE_ATTRIBUTES, TEST_ATTRIBUTES } from "../common-attributes.js";
import { DEFS, type Feature, filesFrom, member, PRIVATE } from "../feature.js";
import {
  commandsRunner,
  defaultTestRunner,
  scenarioRunner,
  scenarioTestRunner,
  scriptRunner,
  step,
} from "./runners.js";
import { integrationTest, versionCheck, warmRun } from "./test-rules.js";
import {
  aroundTheTest,
  bazelIntegrationSuite,
  bazelIntegrationTest,
  bazelIntegrationTests,
  scriptTest,
} from "./tests.js";
import { integrationTestUtils } from "./utils.js";

const TESTS = [bazelIntegrationTest, bazelIntegrationSuite];
const RUNNERS = [defaultTestRunner, scenarioTestRunner];
const INTERNAL = [integrationTest, warmRun, versionCheck, commandsRunner, scenarioRunner, scriptRunner];

export const integrationTests: Feature = {
  name: "integration_tests",
  needs: ["bazel_binaries"],
  dependencies: ["rules_shell"],
  members: [
    ...TESTS.map((definition) => ({ ...member(definition, DEFS), passesOn: TEST_ATTRIBUTES })),
    ...RUNNERS.map((definition) => ({ ...member(definition, DEFS), passesOn: RULE_ATTRIBUTES })),
    member(step, DEFS),
    member(integrationTestUtils, DEFS),
    { ...member(bazelIntegrationTests, DEFS), ...aroundTheTest("bazel_version", "bazel_binary") },
    { ...member(scriptTest, DEFS), ...aroundTheTest("test_runner") },
    ...INTERNAL.map((definition) => member(definition)),
  ],
  files: filesFrom("integration_tests", PRIVATE, [
    "child_workspaces.bzl",
    "copy_plan.bzl",
    "declare_test.bzl",
    "entry_script.bzl",
    "step_checks.bzl",
    "test_inputs.bzl",
    "default_test_runner.sh",
    "integration_test.sh",
    "launcher.sh",
    "scenario_runner.sh",
    "script_runner.sh",
  ]),
};
