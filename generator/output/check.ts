import { join } from "node:path";
import { createTwoFilesPatch } from "diff";
import { MANIFEST_PATH, type OutputFiles } from "../render/files.js";
import { KEEP_LINE_ENDINGS, withoutCrlf } from "./disk.js";
import { type Difference, differences } from "./plan.js";
import { abandonedStaging } from "./staging.js";

/** One report for each file in `folder` that has drifted from `files`. */
export function findDrift(folder: string, files: OutputFiles): string[] {
  const found = differences(folder, files);
  // The manifest only repeats what the other files show.
  const telling = found.length > 1 ? found.filter(({ path }) => path !== MANIFEST_PATH) : found;
  return [
    ...telling.map((difference) => describe(join(folder, difference.path), difference)),
    ...abandonedStaging(folder).map((path) => `${path}: left by a run that was killed`),
  ];
}

function describe(file: string, { actual, wanted }: Difference): string {
  if (!actual) return `${file}: missing`;
  if (!wanted) return `${file}: orphaned, the spec no longer renders it`;
  const reports: string[] = [];
  if (actual.mode !== wanted.mode) {
    reports.push(`${file}: mode is ${actual.mode.toString(8)}, should be ${wanted.mode.toString(8)}`);
  }
  const text = actual.content.toString();
  if (text !== wanted.content && withoutCrlf(actual.content).toString() === wanted.content) {
    reports.push(`${file}: has CRLF line endings. ${KEEP_LINE_ENDINGS}`);
  } else if (text !== wanted.content) {
    const diff = createTwoFilesPatch(file, file, text, wanted.content, "on disk", "generated", { context: 3 });
    reports.push(`${file}: content differs\n${diff.replace(/^[\s\S]*?(?=^--- )/m, "").trimEnd()}`);
  }
  return reports.join("\n");
}
