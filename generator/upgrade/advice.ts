/** Decides which overrides `generate` can use, and what it says about them. */
import type { Problem } from "../errors.js";
import { shell } from "../render/quote.js";
import { displayPath } from "../spec/read-text.js";
import { problemIn } from "./as-written.js";
import { firstConflictLine } from "./conflicts.js";
import { merge } from "./merge.js";
import { isEdited, isOutOfDate, type Override, type UsableOverride } from "./override.js";

export interface Advice {
  problems: Problem[];
  warnings: Problem[];
  usable: UsableOverride[];
}

export function updateCommand(folder: string): string {
  const path = displayPath(folder);
  return `rulegen eject --update${path === "templates" ? "" : ` --to ${shell(path)}`}`;
}

/** `hasRuntime` is false for an edition without integration tests, in which no piece of the run time was ever used. */
export function adviseOn(overrides: readonly Override[], update: string, hasRuntime: boolean): Advice {
  const advice: Advice = { problems: [], warnings: [], usable: [] };
  for (const override of overrides) {
    const { template, builtIn, heirs, firstRelease } = override;
    const refuse = (line: number, message: string, fix: string) =>
      advice.problems.push(problemIn(template, line, message, fix));
    const warn = (message: string, fix: string) =>
      advice.warnings.push({ message: `${template.file}: ${message}`, fix });
    const conflictLine = firstConflictLine(template.name, template.text);
    const rival = advice.usable.find((other) => other.builtIn === builtIn);
    const carry = `${update} to carry your changes over, or delete the file.`;

    if (conflictLine) {
      refuse(conflictLine, "the template still has conflict marks", "Keep what should stay, and remove the marks.");
    } else if (!builtIn && firstRelease) {
      const message = `this piece of the run time was replaced by ${heirs.join(", ")}`;
      if (hasRuntime) refuse(firstEditedLine(override), message, carry);
    } else if (!builtIn) {
      const message = "rulegen no longer has this template";
      const line = firstEditedLine(override);
      if (!isEdited(override)) warn(`${message}, and it holds no change of yours`, `${update} to remove it.`);
      else if (heirs.length > 0) refuse(line, `${message}, whose lines went to ${heirs.join(", ")}`, carry);
      else refuse(line, message, `${update} to see your changes.`);
    } else if (rival) {
      refuse(1, `${rival.template.file} overrides the same template`, `${update} to merge the two, or delete one.`);
    } else if (!isOutOfDate(override)) {
      advice.usable.push({ ...override, builtIn, merged: template });
    } else {
      const { text, conflicts } = merge(override, builtIn.text);
      const merged = conflicts.length === 0 ? { name: builtIn.name, file: template.file, text } : undefined;
      if (merged || firstRelease) advice.usable.push({ ...override, builtIn, merged });
      else for (const { line, cause } of conflicts) refuse(line, cause, `${update}, and settle what it marks.`);
      if (heirs.length > 0 && !firstRelease?.isCutUp && hasRuntime && isEdited(override)) {
        const message = `your changes reach only the tools, since tests now use ${heirs.join(" and ")}`;
        warn(message, `${update} to see them, and make them there too if tests need them.`);
      }
    }
  }
  return advice;
}

/** For an override that is out of date. */
export function noteOn({ template, builtIn, base, merged }: UsableOverride, update: string): Problem {
  const changes = [
    ...(base === builtIn.text ? [] : ["has changed since this was ejected"]),
    ...(template.name === builtIn.name ? [] : [`is now called ${builtIn.name}`]),
  ];
  return {
    message: `${template.file}: the built-in template ${changes.join(", and ")}`,
    fix: merged
      ? `Your changes were merged into it. ${update} to make that lasting.`
      : `${update} to merge that with your changes.`,
  };
}

function firstEditedLine({ template, base }: Override): number {
  const ejected = base.split("\n");
  return template.text.split("\n").findIndex((line, index) => line !== ejected[index]) + 1 || 1;
}
