import type { FeatureName } from "../spec/types.js";
import { bazelBinaries } from "./bazel_binaries.js";
import { exampleTests } from "./example_tests.js";
import type { Feature } from "./feature.js";
import { integrationTestingArchives } from "./integration_testing_archives.js";
import { integrationTests } from "./integration_tests/index.js";
import { javaTestBase } from "./java_test_base.js";
import { localPatchedRepository } from "./local_patched_repository.js";
import { presubmitTests } from "./presubmit_tests.js";
import { pythonTestBase } from "./python_test_base.js";
import { releaseTest } from "./release_test.js";
import { sourceTree } from "./source_tree.js";
import { tools } from "./tools.js";
import { workspaceSupport } from "./workspace_support.js";

export const FEATURES: readonly Feature[] = [
  integrationTests,
  bazelBinaries,
  localPatchedRepository,
  integrationTestingArchives,
  sourceTree,
  exampleTests,
  releaseTest,
  presubmitTests,
  tools,
  pythonTestBase,
  javaTestBase,
  workspaceSupport,
];

export const FEATURE_NAMES: readonly FeatureName[] = FEATURES.map((feature) => feature.name);

/** The chosen features and all that they need, in a fixed order. */
export function withNeeds(chosen: readonly FeatureName[] = FEATURE_NAMES): Feature[] {
  const names = new Set(chosen);
  for (const name of names) {
    for (const need of FEATURES.find((feature) => feature.name === name)?.needs ?? []) names.add(need);
  }
  return FEATURES.filter((feature) => names.has(feature.name));
}
