/** Follows `{{> partial}}` from template to template. */
import type { Template, Templates } from "../spec/templates.js";
import { RELEASED } from "./released.js";
import { presentName } from "./successors.js";

export function includesOf(text: string): string[] {
  return [...text.matchAll(/\{\{~?#?>\s*["']?([^\s"'}~]+)/g)].map(([, name]) => `${name}.hbs`);
}

/** `names` and all that they include, at any depth. */
export function reachedFrom(names: Iterable<string>, textOf: (name: string) => string | undefined): Set<string> {
  const reached = new Set(names);
  for (const name of reached) for (const included of includesOf(textOf(name) ?? "")) reached.add(included);
  return reached;
}

export function releasedTemplate(name: string, text: string): Template {
  return { name: `${name} of the first release`, file: `${name} (first release)`, text };
}

/** Adds the release's templates that `names` need and that go by another name now, or by none. */
export function withReleasedNames(templates: Templates, own: Templates, names: Iterable<string>): Templates {
  const completed = new Map(templates);
  reachedFrom(names, (name) => {
    const released = RELEASED.get(name);
    if (released && !completed.has(name)) {
      // An override keeps its effect after `eject --update` has moved it.
      completed.set(name, own.get(presentName(name) ?? "") ?? releasedTemplate(name, released.text));
    }
    return completed.get(name)?.text;
  });
  return completed;
}
