/** The way back from a template as it was rendered to the file that the user wrote. */
import { closest } from "fastest-levenshtein";
import { diffIndices } from "node-diff3";
import { type Location, locationAtLine, type Problem } from "../errors.js";
import type { Template, Templates } from "../spec/templates.js";
import type { UsableOverride } from "./override.js";

export function problemIn({ file, text }: Template, line: number, message: string, fix: string): Problem {
  return { location: locationAtLine(file, text, line), message, fix };
}

export function asWritten(problem: Problem, own: Templates, overrides: readonly UsableOverride[]): Problem {
  const { location, message } = problem;
  const template = location && [...own.values()].find(({ file }) => file === location.file);
  if (!location || !template) return problem;
  const { merged, builtIn } = overrides.find((override) => override.template === template) ?? {};
  if (!merged || !builtIn) return { ...problem, location: atLine(template, location.line, location) };

  const yours = sameLine(merged, location.line, template);
  const ours = yours ? undefined : sameLine(merged, location.line, builtIn);
  if (ours) {
    return {
      ...problem,
      location: atLine(builtIn, ours, location),
      message: `${message}, once merged with ${template.file}`,
    };
  }
  // A line that is in neither has had its labels rewritten.
  const lines = template.text.split("\n");
  const line = yours ?? lines.indexOf(closest(location.sourceLine, lines)) + 1;
  return { ...problem, location: atLine(template, line, location) };
}

/** The number that a line of `from` has in `to`, if it is there. */
function sameLine(from: Template, line: number, to: Template): number | undefined {
  let shift = 0;
  for (const { buffer1, buffer2 } of diffIndices(from.text.split("\n"), to.text.split("\n"))) {
    const [start, length] = buffer1;
    if (line <= start) break;
    if (line <= start + length) return undefined;
    shift += buffer2[1] - length;
  }
  return line + shift;
}

/** A label that was rewritten moves the columns behind it. */
function atLine({ file, text }: Template, wanted: number, rendered: Location): Location {
  const lines = text.split("\n");
  const line = Math.min(wanted, lines.length);
  const sourceLine = lines[line - 1] ?? "";
  const isBeforeChange = sourceLine.startsWith(rendered.sourceLine.slice(0, rendered.column - 1));
  const column = isBeforeChange ? rendered.column : rendered.column + sourceLine.length - rendered.sourceLine.length;
  return { file, line, column: Math.max(column, 1), sourceLine };
}
