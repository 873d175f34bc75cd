/** Names that are neither defined, loaded nor built in, and declarations that a template repeats. */
import type { Problem } from "../../errors.js";
import { locationAtLine } from "../../errors.js";
import { nearest } from "../../spec/suggest.js";
import { builtInNames } from "../../starlark/built-ins.js";
import { loadedNames } from "../../starlark/file.js";
import type { Use } from "../../starlark/scopes.js";
import type { Source } from "./sources.js";

export function checkNames(source: Source, allowedNames: readonly string[]): Problem[] {
  const { file, draft, locate } = source;
  const builtIn = builtInNames(file.path);
  if (!builtIn || !file.isComplete) return [];
  const own = new Set([...file.globals.keys(), ...loadedNames(file)]);
  const isKnown = ({ name }: Use) => own.has(name) || builtIn.has(name) || allowedNames.includes(name);

  const firstUses = new Map<string, Use>();
  for (const use of file.uses) if (!isKnown(use) && !firstUses.has(use.name)) firstUses.set(use.name, use);
  const undefinedNames = [...firstUses.values()].map(({ name, at, locals }): Problem => {
    const { template, declaration } = draft;
    const inSight = [...locals.flatMap((block) => [...block]), ...own, ...builtIn, ...allowedNames];
    const meant = nearest(name, inSight);
    const allow = "If a later Bazel has it built in, list it in the spec's allowed_names.";
    if (template && declaration && at >= declaration.at) {
      const define = `Define or load it: ${declaration.name} is built on it.`;
      return {
        location: locationAtLine(template.file, template.text, 1),
        message: `the template does not define ${name}`,
        fix: name.startsWith("_") ? define : `${define} ${allow}`,
      };
    }
    return {
      location: locate(at),
      message: `${name} is neither defined, loaded nor built in`,
      fix: `${meant ? `Did you mean "${meant}"?` : "Define or load it."} ${allow}`,
    };
  });
  return [...undefinedNames, ...checkNotDeclared(source)];
}

/** As happens when a whole `.bzl` file is pasted into a template. */
function checkNotDeclared({ file, draft: { declaration }, locate }: Source): Problem[] {
  const bindings = file.bindings.filter(({ name }) => name === declaration?.name);
  if (bindings.length < 2) return [];
  return bindings.slice(0, 1).map(({ name, at }) => ({
    location: locate(at),
    message: `the template declares ${name} itself`,
    fix: "Remove it: the declaration is rendered from the spec.",
  }));
}
