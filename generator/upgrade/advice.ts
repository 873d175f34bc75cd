/** What `generate` says about overrides, before it renders them. */
import { locationAtLine, type Problem } from "../errors.js";
import { shell } from "../render/quote.js";
import { displayPath } from "../spec/read-text.js";
import type { Template } from "../spec/templates.js";
import { firstConflictLine } from "./conflicts.js";
import { isOutOfDate, type Override } from "./overrides.js";
import { PARTLY_MOVED, RETIRED } from "./successors.js";

export interface Advice {
  problems: Problem[];
  warnings: Problem[];
  /** The overrides that can be rendered, by the name of the built-in template. */
  usable: Map<string, Override>;
}

export function updateCommand(folder: string): string {
  const path = displayPath(folder);
  return `rulegen eject --update${path === "templates" ? "" : ` --to ${shell(path)}`}`;
}

export function problemIn({ file, text }: Template, line: number, message: string, fix: string): Problem {
  return { location: locationAtLine(file, text, line), message, fix };
}

/** `hasRuntime` is false for an edition without integration tests, in which no piece of the run time was ever used. */
export function adviseOn(overrides: readonly Override[], folder: string, hasRuntime: boolean): Advice {
  const advice: Advice = { problems: [], warnings: [], usable: new Map() };
  const update = `Run \`${updateCommand(folder)}\``;
  for (const override of overrides) {
    const { template, builtIn, base, releasedName = "" } = override;
    const refuse = (line: number, message: string, fix: string) =>
      advice.problems.push(problemIn(template, line, message, fix));
    const warn = (message: string, fix: string) =>
      advice.warnings.push({ message: `${template.file}: ${message}`, fix });
    const conflictLine = firstConflictLine(template.name, template.text);
    const replacements = RETIRED.get(releasedName);
    const rival = advice.usable.get(builtIn?.name ?? "");

    if (conflictLine) {
      refuse(conflictLine, "the template still has conflict marks", "Keep what should stay, and remove the marks.");
    } else if (replacements) {
      const message = `this piece of the run time was replaced by ${replacements.join(", ")}`;
      if (hasRuntime)
        refuse(firstEditedLine(override), message, `${update} to carry your changes over, or delete the file.`);
    } else if (!builtIn) {
      refuse(firstEditedLine(override), "rulegen no longer has this template", `${update} to see your changes.`);
    } else if (rival) {
      refuse(1, `${rival.template.file} overrides the same template`, `${update} to merge the two, or delete one.`);
    } else {
      advice.usable.set(builtIn.name, override);
      if (isOutOfDate(override)) warn(whatChanged(override, builtIn), `${update} to merge that with your changes.`);
      const libraries = PARTLY_MOVED.get(releasedName);
      if (libraries && hasRuntime && builtIn.name === releasedName && template.text !== base) {
        const message = `your changes reach only the tools, since tests now use ${libraries.join(" and ")}`;
        warn(message, `${update} to see them, and make them there too if tests need them.`);
      }
    }
  }
  return advice;
}

function whatChanged({ template, base }: Override, builtIn: Template): string {
  if (template.name === builtIn.name) return "the built-in template has changed since this was ejected";
  const changed = base === builtIn.text ? "" : "has changed since this was ejected, and ";
  return `the built-in template ${changed}is now called ${builtIn.name}`;
}

function firstEditedLine({ template, base }: Override): number {
  const ejected = base.split("\n");
  return template.text.split("\n").findIndex((line, index) => line !== ejected[index]) + 1 || 1;
}
