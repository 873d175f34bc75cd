/** The three-way merge, which `generate` does in memory and `eject --update` on disk. */
import { diff3Merge } from "node-diff3";
import { markConflict } from "./conflicts.js";
import type { Override } from "./override.js";
import { vanishedSince } from "./vanished.js";

export interface Merge {
  /** With marks around each conflict. */
  text: string;
  /** Each at its line of the user's text. */
  conflicts: { line: number; cause: string }[];
}

/** Makes the user's changes in `today`. */
export function merge(override: Override, today: string): Merge {
  const sides = override.firstRelease ?? { yours: override.template.text, base: override.base };
  if (sides.yours === sides.base) return { text: today, conflicts: [] };
  const [yours, base, builtIn] = [sides.yours.split("\n"), sides.base.split("\n"), today.split("\n")];
  const ours = new Set([...base, ...builtIn]);
  const findVanished = vanishedSince(override);
  const conflicts: Merge["conflicts"] = [];

  const checked = (line: string) => {
    const name = ours.has(line) ? undefined : findVanished(line);
    if (!name) return line;
    conflicts.push({ line: yours.indexOf(line) + 1, cause: `your change uses ${name}, which is gone` });
    return markConflict({ yours: [line], base: [], builtIn: [] }, `yours, which uses ${name}`);
  };
  const lines = diff3Merge(yours, base, builtIn, { excludeFalseConflicts: true }).flatMap(({ ok = [], conflict }) => {
    if (!conflict) return ok.flatMap(checked);
    const { a, o, b, aIndex } = conflict;
    const firstChanged = a.findIndex((line, index) => line !== o[index]);
    const line = Math.min(aIndex + Math.max(firstChanged, 0) + 1, yours.length);
    conflicts.push({ line, cause: "you and the built-in template have both changed these lines" });
    return markConflict({ yours: a, base: o, builtIn: b }, "yours");
  });
  return { text: lines.join("\n"), conflicts };
}
