/** Starts the slowest files first, so that no worker is left alone with one at the end. */
import { basename } from "node:path";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** In a fresh clone, vitest knows only each file's size. */
const SLOWEST = ["plain-bazel", "versions", "junit", "record"];

function rank({ moduleId }: TestSpecification): number {
  const at = SLOWEST.indexOf(basename(moduleId, ".test.ts"));
  return at < 0 ? SLOWEST.length : at;
}

export class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return (await super.sort(files)).toSorted((one, other) => rank(one) - rank(other));
  }
}
