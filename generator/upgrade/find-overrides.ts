/** Tells which of the user's templates are copies of ours, and of which text. */
import { builtInTemplates, type Template, type Templates } from "../spec/templates.js";
import { firstReleaseOverride } from "./first-release/index.js";
import type { Override } from "./override.js";
import type { EjectRecord } from "./record.js";
import { REMOVED } from "./removed.js";
import { whereaboutsOf } from "./whereabouts.js";

export function findOverrides(own: Templates, record: EjectRecord): Override[] {
  return [...own.values()].flatMap((template) => {
    const { name, text } = template;
    if (record.kept.has(name)) return [];
    const today = builtInTemplates().get(name)?.text;
    const known = record.templates.get(name)?.lines.join("\n") ?? (text === today ? today : undefined);
    return (
      copyOf(template, known) ?? firstReleaseOverride(template) ?? copyOf(template, today ?? REMOVED.get(name)) ?? []
    );
  });
}

function copyOf(template: Template, base: string | undefined): Override | undefined {
  return base === undefined ? undefined : { template, base, ...whereaboutsOf(template.name, base) };
}
