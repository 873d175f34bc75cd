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
import { bazelIntegrationSuite, bazelIntegrationTest, bazelIntegrationTests, scriptTest } from "./tests.js";
import { integrationTestUtils } from "./utils.js";

const PUBLIC = [
  bazelIntegrationTest,
  bazelIntegrationSuite,
  defaultTestRunner,
  scenarioTestRunner,
  step,
  integrationTestUtils,
];
const WRAPPERS = [bazelIntegrationTests, scriptTest];
const INTERNAL = [integrationTest, warmRun, versionCheck, commandsRunner, scenarioRunner, scriptRunner];

export const integrationTests: Feature = {
  name: "integration_tests",
  needs: ["bazel_binaries"],
  dependencies: ["rules_shell"],
  members: [
    ...PUBLIC.map((definition) => member(definition, DEFS)),
    ...WRAPPERS.map((definition) => ({ ...member(definition, DEFS), wraps: bazelIntegrationTest.name })),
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
