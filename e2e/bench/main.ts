/** `npm run bench [-- NAME...]` prints Markdown tables. It judges nothing, so no noisy minute can fail a build. */

import { availableParallelism, totalmem } from "node:os";
import { closeToolbox, openToolbox } from "../harness/toolbox.js";
import { extraction, largeChild, trivialSpeed } from "./child-speed.js";
import { generatorScale } from "./generator-scale.js";
import { javaMethods } from "./java-methods.js";
import { deletedPackages, largeParent, patchedRepository, sourceTree, staging, suiteStaging } from "./large-trees.js";
import { benchWorkspace } from "./measure.js";
import { exampleAnalysis, scenarioSpeed } from "./one-call.js";
import { presubmitLoading } from "./presubmits.js";
import { realRulesetSpeed, toolchainSpeed } from "./real-ruleset.js";
import { recordedDownloads } from "./recorded.js";

const BENCHMARKS = new Map([
  ["real", realRulesetSpeed],
  ["toolchain", toolchainSpeed],
  ["trivial", trivialSpeed],
  ["scenarios", scenarioSpeed],
  ["java", javaMethods],
  ["examples", exampleAnalysis],
  ["presubmits", presubmitLoading],
  ["large-child", largeChild],
  ["extraction", extraction],
  ["staging", staging],
  ["suite-staging", suiteStaging],
  ["large-parent", largeParent],
  ["source-tree", sourceTree],
  ["patched", patchedRepository],
  ["tools", deletedPackages],
  ["recorded", recordedDownloads],
  ["generator", generatorScale],
]);

const names = process.argv.length > 2 ? process.argv.slice(2) : [...BENCHMARKS.keys()];
const unknown = names.find((name) => !BENCHMARKS.has(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${[...BENCHMARKS.keys()].join(", ")}.`);
  process.exit(2);
}

const toolbox = await openToolbox();
console.log(
  `Bazel ${toolbox.bazel.version} on ${process.platform}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB.`,
);
process.once("exit", () => closeToolbox(toolbox));
process.once("SIGINT", () => process.exit(130));
for (const name of names) {
  console.error(name);
  const workspace = benchWorkspace(toolbox, name, name === "java" ? toolbox.languageBazel : toolbox.bazel);
  await BENCHMARKS.get(name)?.(workspace);
  if (workspace.hasStarted) await workspace.bazel("shutdown");
}
