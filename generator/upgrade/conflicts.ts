/** Conflict marks, as git writes them in its diff3 style. */

export interface Sides {
  yours: readonly string[];
  base: readonly string[];
  builtIn: readonly string[];
}

export function markConflict({ yours, base, builtIn }: Sides, label: string): string[] {
  return [`<<<<<<< ${label}`, ...yours, "||||||| as ejected", ...base, "=======", ...builtIn, ">>>>>>> built-in"];
}

/** The line of the first mark that is left. In Markdown, a row of `=` underlines a heading. */
export function firstConflictLine(name: string, text: string): number | undefined {
  const isMark = (line: string) => /^([<|>])\1{6}( |$)/.test(line) || (line === "=======" && !name.endsWith(".md.hbs"));
  return text.split("\n").findIndex(isMark) + 1 || undefined;
}
