/** Tells a template that the release ejected from one that was written later. */
import { builtInTemplates, type Template } from "../../spec/templates.js";
import type { Override } from "../override.js";
import { RELEASED } from "./released.js";
import { moveOf, relocate, sortLoads } from "./relocate.js";
import { presentName, releasedNameOf, successorsOf } from "./successors.js";

const SCRIPTS = [...RELEASED].flatMap(([name, { text }]) =>
  /^(integration_tests|partials)\/.*\.sh\.hbs$/.test(name) ? text : [],
);

/** For a template that has no record. */
export function firstReleaseOverride(template: Template): Override | undefined {
  const name = RELEASED.has(template.name) ? template.name : releasedNameOf(template.name);
  const base = RELEASED.get(name ?? "")?.text;
  if (name === undefined || base === undefined) return undefined;
  const builtIn = builtInTemplates().get(presentName(name) ?? "");
  // The release wrote no file under a later name. Such a file was moved there by hand, or copied from today's.
  if (name !== template.name && !isCloserTo(base, builtIn?.text ?? "", template.text)) return undefined;

  const withTodaysLabels = (text: string) => sortLoads(relocate(text, moveOf(name)));
  const isCutUp = /^integration_tests\/.*\.sh\.hbs$/.test(name);
  return {
    template,
    base,
    builtIn,
    heirs: successorsOf(name).filter((successor) => successor !== builtIn?.name),
    firstRelease: {
      name,
      yours: withTodaysLabels(template.text),
      base: withTodaysLabels(base),
      scripts: SCRIPTS,
      isCutUp,
    },
  };
}

function isCloserTo(one: string, other: string, text: string): boolean {
  const shared = (candidate: string) => {
    const lines = new Set(candidate.split("\n"));
    return text.split("\n").filter((line) => lines.has(line)).length;
  };
  return shared(one) > shared(other);
}
