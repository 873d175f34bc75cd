import { type Location, locationAtLine } from "../errors.js";
import type { Template } from "../spec/templates.js";
import type { Draft } from "./files.js";

/** The place in a draft's template that wrote a line of it. Where no line matches, the place in the draft itself. */
export function blame(path: string, draft: Draft, line: number, column = 1): Location {
  const { content, partials = [] } = draft;
  const rendered = content.split("\n");
  const holdsTheLine = (candidate?: Template) => candidate?.text.split("\n").includes(rendered[line - 1] ?? "");
  const template = [draft.template, ...partials].find(holdsTheLine) ?? draft.template;
  const source = template?.text.split("\n") ?? [];
  // Go back to the nearest line that the template holds literally, and count on from there.
  for (let anchor = Math.min(line, rendered.length) - 1; template && anchor >= 0; anchor--) {
    const text = rendered[anchor];
    const matches = text?.trim() ? source.flatMap((candidate, index) => (candidate === text ? index : [])) : [];
    const occurrence = rendered.slice(0, anchor).filter((earlier) => earlier === text).length;
    const match = matches[occurrence] ?? matches.at(-1);
    if (match === undefined) continue;
    const lastLine = source.findLastIndex((candidate) => candidate.trim() !== "") + 1;
    const found = Math.min(match + line - anchor, lastLine);
    return locationAtLine(template.file, template.text, found, anchor === line - 1 ? column : 1);
  }
  return template ? locationAtLine(template.file, template.text, 1) : locationAtLine(path, content, line, column);
}
