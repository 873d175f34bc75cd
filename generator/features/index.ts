import type { FeatureName } from "../spec/types.js";
import { bazelBinaries } from "./bazel-binaries.js";
import type { Feature } from "./feature.js";
import { integrationTestingArchives } from "./integration-testing-archives.js";
import { integrationTests } from "./integration-tests/index.js";
import { localPatchedRepository } from "./local-patched-repository.js";
import { pythonTestBase } from "./python-test-base.js";
import { sourceTree } from "./source-tree.js";
import { tools } from "./tools.js";
import { workspaceSupport } from "./workspace-support.js";

export const FEATURES: readonly Feature[] = [
  integrationTests,
  bazelBinaries,
  localPatchedRepository,
  integrationTestingArchives,
  sourceTree,
  tools,
  pythonTestBase,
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
