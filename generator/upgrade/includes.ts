/** Follows `{{> partial}}` from template to template. */

export function includesOf(text: string): string[] {
  return [...text.matchAll(/\{\{~?#?>\s*["']?([^\s"'}~]+)/g)].map(([, name]) => `${name}.hbs`);
}

/** `names` and all that they include, at any depth. */
export function reachedFrom(names: Iterable<string>, textOf: (name: string) => string | undefined): Set<string> {
  const reached = new Set(names);
  for (const name of reached) for (const included of includesOf(textOf(name) ?? "")) reached.add(included);
  return reached;
}
