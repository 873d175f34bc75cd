/** Loads that Bazel could not resolve. */
import type { Problem } from "../../errors.js";
import type { Objection } from "../../spec/names.js";
import { suggest } from "../../spec/suggest.js";
import { exportedNames, loadedNames, type StarlarkFile } from "../../starlark/file.js";
import { type Load, labelOf } from "../labels.js";
import { fromTemplates, loadsOf, type Sources } from "./sources.js";

export function checkLoads(sources: Sources, dependencies: ReadonlyMap<string, string>): Problem[] {
  const objectionTo = (load: Load): Objection => {
    const { label, module, path } = load;
    const message = `cannot load "${label}"`;
    if (module !== undefined) {
      const fix = `Add ${module} and its version to the spec's dependencies. Load the ruleset's own files as "//...".`;
      return module === "bazel_tools" || dependencies.has(module) ? undefined : { message, fix };
    }
    const loaded = sources.get(path);
    if (loaded) return notExported(load, loaded.file);
    return { message, fix: suggest(label, [...sources.keys()].filter((file) => file.endsWith(".bzl")).map(labelOf)) };
  };
  return fromTemplates(sources).flatMap(({ file, draft, locate }) =>
    loadsOf(file.path, draft).flatMap((load) => {
      const objection = objectionTo(load) ?? shadowed(load, file);
      return objection ? [{ location: locate(load.at), ...objection }] : [];
    }),
  );
}

export function notExported({ label, symbols }: Load, loaded: StarlarkFile): Objection {
  const missing = [...symbols.values()].find((symbol) => symbol.startsWith("_") || !loaded.globals.has(symbol));
  if (missing === undefined || !loaded.isComplete) return undefined;
  const message = `"${label}" does not export ${missing}`;
  if (loaded.globals.has(missing)) {
    return { message, fix: "A name that starts with an underscore is private to its file. Drop the underscore there." };
  }
  if (loadedNames(loaded).includes(missing)) {
    const origin = loaded.loads.find((load) => load.symbols.has(missing))?.label;
    return { message, fix: `That file only loads it, from "${origin}". Load it from there too.` };
  }
  return { message: `"${label}" does not define ${missing}`, fix: suggest(missing, exportedNames(loaded)) };
}

function shadowed({ symbols }: Load, { globals }: StarlarkFile): Objection {
  const name = [...symbols.keys()].find((bound) => globals.has(bound));
  return name ? { message: `${name} is both loaded and defined`, fix: `Load it as _${name} = "${name}".` } : undefined;
}
