import { join } from "node:path";
import { RulegenError } from "../errors.js";
import { MANIFEST_PATH, type OutputFiles } from "../render/files.js";
import { differences } from "./plan.js";
import { applyChanges } from "./transaction.js";

export interface WriteResult {
  written: string[];
  removed: string[];
  /** Orphans that someone edited. They stay, and are no longer the writer's. */
  kept: string[];
  /** Generated files whose edits were replaced. */
  reverted: string[];
}

export function writeOutput(folder: string, files: OutputFiles): WriteResult {
  const found = differences(folder, files);
  const foreign = found.filter(({ actual, owned }) => actual && !owned).map(({ path }) => `  ${join(folder, path)}`);
  if (foreign.length > 0) {
    const fix = "Move them away, or choose another folder with --out. Nothing was changed.";
    throw new RulegenError(
      ["rulegen did not write these files, and will not overwrite them:", ...foreign, fix].join("\n"),
    );
  }

  const changes = found.filter(({ wanted, edited }) => wanted || !edited);
  applyChanges(
    folder,
    changes.map(({ path, wanted }) => ({ path, file: wanted })),
  );
  return {
    written: changes.filter(({ path, wanted }) => wanted && path !== MANIFEST_PATH).map(({ path }) => path),
    removed: changes.filter(({ wanted }) => !wanted).map(({ path }) => path),
    reverted: found
      .filter(({ path, wanted, edited }) => wanted && edited && path !== MANIFEST_PATH)
      .map(({ path }) => path),
    kept: found.filter(({ wanted, edited }) => !wanted && edited).map(({ path }) => path),
  };
}
