/** Names that templates once had, which specs, includes and commands may still use. */
import type { Edition } from "../spec/assemble.js";
import { FIRST_RELEASE_TEXTS, presentName, successorsOf } from "./first-release/index.js";
import { reachedFrom } from "./includes.js";
import { REMOVED } from "./removed.js";
import { namesToday, whereaboutsOf } from "./whereabouts.js";

export const FORMER_TEXTS: ReadonlyMap<string, string> = new Map([...FIRST_RELEASE_TEXTS, ...REMOVED]);

/** The built-in templates that do a former one's work. The closest comes first. */
export function successorsOfFormer(name: string): readonly string[] {
  const text = REMOVED.get(name);
  return text === undefined ? successorsOf(name) : namesToday(name, text);
}

/** Adds the templates that the edition needs and that go by another name now, or by none. */
export function withFormerNames(edition: Edition): Edition {
  const { builtIn, own, folder } = edition;
  const templates = new Map(edition.templates);
  const needed = [
    ...[...builtIn.members, ...own.members].map(({ definition }) => definition.implementation),
    ...[...builtIn.files, ...own.files].map(({ template }) => template),
  ];
  reachedFrom(needed, (name) => {
    const text = FORMER_TEXTS.get(name);
    if (text !== undefined && !templates.has(name)) {
      const present = (REMOVED.has(name) ? whereaboutsOf(name, text).builtIn?.name : presentName(name)) ?? "";
      // An override keeps its effect after `eject --update` has moved it.
      const override = folder?.templates.has(present) ? templates.get(present) : undefined;
      const release = REMOVED.has(name) ? "an earlier release" : "the first release";
      templates.set(name, override ?? { name: `${name} of ${release}`, file: `${name} (${release})`, text });
    }
    return templates.get(name)?.text;
  });
  return { ...edition, templates };
}
