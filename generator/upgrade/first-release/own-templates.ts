/** The user's templates as they are rendered. */
import type { Template, Templates } from "../../spec/templates.js";
import { reachedFrom } from "../includes.js";
import type { Override } from "../override.js";
import type { Part } from "./hold-back.js";
import { type Move, moveOf, relocate } from "./relocate.js";

/** Gives each of `own` today's labels. `ownParts` are the files of the spec's own rules and files. */
export function relocateOwn(own: Templates, overrides: Iterable<Override>, ownParts: readonly Part[]): Templates {
  const roots: [string, Move | undefined][] = [
    ...ownParts.map(({ name, path }): [string, Move] => [name, { from: path, to: path }]),
    ...[...overrides].map(({ template, firstRelease }): [string, Move | undefined] => [
      template.name,
      moveOf(firstRelease?.name ?? ""),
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
