/** From a place in a rendered file to the place in the template, or partial, that wrote it. */
import { type Location, locationAtLine, locator } from "../errors.js";
import type { Template } from "../spec/templates.js";
import type { Draft, Trace } from "./files.js";

export function blame(path: string, draft: Draft, line: number, column = 1): Location {
  const above = draft.content.split("\n").slice(0, line - 1);
  const lineStart = above.reduce((sum, { length }) => sum + length + 1, 0);
  return blameOffset(path, draft, lineStart + column - 1);
}

/** Without a template, the place in the draft itself. */
export function blameOffset(path: string, draft: Draft, offset: number): Location {
  const { content, template, declaration } = draft;
  if (!template) return locator(path, content)(offset);
  if (declaration && offset >= declaration.at) return atLine(template, Number.POSITIVE_INFINITY);

  const origins = originsIn(draft);
  const index = origins.findLastIndex(({ at }) => at <= offset);
  const [before, after] = [origins[index], origins[index + 1]];
  if (before && offset <= before.at + before.length) {
    return atLine(before.template, before.line, before.column + offset - before.at);
  }
  // An expression wrote it. That stands beside the text of its line, or else on the next line that is not blank.
  const isOneLine = (from: number, to: number) => !content.slice(from, to).includes("\n");
  if (before && isOneLine(before.at, offset))
    return atLine(before.template, before.line, before.column + before.length);
  if (after && isOneLine(offset, after.at)) return atLine(after.template, after.line);
  const { template: writer = template, line = 0 } = before ?? {};
  const next = writer.text.split("\n").findIndex((text, number) => number >= line && text.trim() !== "");
  return atLine(writer, next < 0 ? line : next + 1);
}

const placed = new WeakMap<Draft, Trace["origins"]>();

function originsIn(draft: Draft): Trace["origins"] {
  let searched = 0;
  const origins =
    placed.get(draft) ??
    (draft.traces ?? []).flatMap((trace) => {
      const { content, origins } = trace();
      const start = draft.content.indexOf(content.trimEnd(), searched);
      if (start < 0) return [];
      searched = start + content.trimEnd().length;
      return origins.map((origin) => ({ ...origin, at: start + origin.at }));
    });
  placed.set(draft, origins);
  return origins;
}

function atLine({ file, text }: Template, line: number, column = 1): Location {
  const lastLine = text.trimEnd().split("\n").length;
  return locationAtLine(file, text, Math.max(1, Math.min(line, lastLine)), column);
}
