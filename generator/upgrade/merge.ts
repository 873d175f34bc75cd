import { diff3Merge } from "node-diff3";
import { markConflict } from "./conflicts.js";

/** Makes the changes from `base` to `yours` in `builtIn`, and marks where both changed the same lines. */
export function mergeThreeWays(yours: string, base: string, builtIn: string): string {
  const lines = (text: string) => text.split("\n");
  return diff3Merge(lines(yours), lines(base), lines(builtIn), { excludeFalseConflicts: true })
    .flatMap(({ ok = [], conflict }) =>
      conflict ? markConflict({ yours: conflict.a, base: conflict.o, builtIn: conflict.b }, "yours") : ok,
    )
    .join("\n");
}
