/** The user's templates as they are rendered, and the way back from there to what the user wrote. */
import type { Problem } from "../errors.js";
import type { Template, Templates } from "../spec/templates.js";
import type { Part } from "./hold-back.js";
import { reachedFrom } from "./includes.js";
import type { Override } from "./overrides.js";
import { type Move, moveOf, relocate } from "./relocate.js";

/** Gives each of `own` today's labels. `ownParts` are the files of the spec's own rules and files. */
export function relocateOwn(own: Templates, overrides: Iterable<Override>, ownParts: readonly Part[]): Templates {
  const roots: [string, Move | undefined][] = [
    ...ownParts.map(({ name, path }): [string, Move] => [name, { from: path, to: path }]),
    ...[...overrides].map(({ template, releasedName = "" }): [string, Move | undefined] => [
      template.name,
      moveOf(releasedName),
    ]),
  ];
  // A partial's short labels start from the file that includes it.
  const moves = new Map<string, Move | undefined>();
  for (const [root, move] of roots) {
    for (const name of reachedFrom([root], (key) => own.get(key)?.text)) moves.set(name, move ?? moves.get(name));
  }
  return new Map(
    [...own].map(([name, template]) => [name, withText(template, relocate(template.text, moves.get(name)))]),
  );
}

export function withText(template: Template, text: string): Template {
  return text === template.text ? template : { ...template, text };
}

/** Shows a problem's line as it stands in the user's file. Rewriting keeps lines, and moves only columns. */
export function asWritten(problem: Problem, own: Templates): Problem {
  const { location } = problem;
  const template = location && [...own.values()].find(({ file }) => file === location.file);
  if (!location || !template) return problem;
  const lines = template.text.split("\n");
  const line = Math.min(location.line, lines.length);
  const sourceLine = lines[line - 1] ?? "";
  const isBeforeChange = sourceLine.startsWith(location.sourceLine.slice(0, location.column - 1));
  const column = isBeforeChange ? location.column : location.column + sourceLine.length - location.sourceLine.length;
  return { ...problem, location: { ...location, line, column: Math.max(column, 1), sourceLine } };
}
