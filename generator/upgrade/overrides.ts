/** Tells which of the user's templates are copies of ours, and of which text. */
import { builtInTemplates, type Template, type Templates } from "../spec/templates.js";
import type { EjectRecord } from "./record.js";
import { RELEASED } from "./released.js";
import { moveOf, relocate, sortLoads } from "./relocate.js";
import { presentName, releasedNameOf } from "./successors.js";

export interface Override {
  /** The user's file. */
  template: Template;
  /** The built-in template that it stands in for. Absent if there is none any more. */
  builtIn?: Template;
  /** The text that it was copied from. */
  base: string;
  /** Set if that text is the release's. */
  releasedName?: string;
}

export function findOverrides(own: Templates, record: EjectRecord): Override[] {
  return [...own.values()].flatMap((template): Override | [] => {
    const { name, text } = template;
    if (record.kept.has(name)) return [];
    const builtIn = builtInTemplates().get(presentName(name) ?? name);
    const recorded = record.templates.get(name)?.lines.join("\n");
    if (recorded !== undefined) return { template, builtIn, base: recorded };
    if (builtIn?.name === name && builtIn.text === text) return { template, builtIn, base: text };

    const releasedName = RELEASED.has(name) ? name : releasedNameOf(name);
    const base = RELEASED.get(releasedName ?? "")?.text;
    // The release wrote no file under a later name. Such a file was moved there by hand, or copied from today's.
    const isReleased = base !== undefined && (releasedName === name || isCloserTo(base, builtIn?.text ?? "", text));
    if (isReleased) return { template, builtIn, base, releasedName };
    return builtIn ? { template, builtIn, base: builtIn.text } : [];
  });
}

function isCloserTo(one: string, other: string, text: string): boolean {
  const shared = (candidate: string) => {
    const lines = new Set(candidate.split("\n"));
    return text.split("\n").filter((line) => lines.has(line)).length;
  };
  return shared(one) > shared(other);
}

/** The release's text of a built-in template, with today's labels. */
export function releasedTextOf(name: string): string | undefined {
  const releasedName = releasedNameOf(name) ?? "";
  const text = RELEASED.get(releasedName)?.text;
  return text === undefined ? undefined : relocate(text, moveOf(releasedName));
}

/** Whether a built-in template differs from the release's by more than its labels. */
export function hasChangedSinceRelease(name: string): boolean {
  return sortLoads(releasedTextOf(name) ?? "") !== sortLoads(builtInTemplates().get(name)?.text ?? "");
}

export function isOutOfDate({ template, builtIn, base }: Override): boolean {
  return template.name !== builtIn?.name || base !== builtIn.text;
}
