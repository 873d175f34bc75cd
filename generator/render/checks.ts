/** Mistakes in rendered Starlark that parse, and that Bazel would refuse. */
import { locationAtLine, locator, type Problem } from "../errors.js";
import { suggest } from "../spec/suggest.js";
import type { Template } from "../spec/templates.js";
import { blame } from "./blame.js";
import { type Draft, isStarlark } from "./files.js";
import { labelOf, loadsOf } from "./labels.js";

export function checkDefined(symbol: string, content: string, { file, text }: Template, owner: string): Problem[] {
  if (new RegExp(`^def ${symbol}\\b|\\b${symbol} *=(?!=)`, "m").test(content)) return [];
  const location = locationAtLine(file, text, 1);
  return [{ location, message: `the template does not define ${symbol}`, fix: `Define it: ${owner} is built on it.` }];
}

/** As happens when a whole `.bzl` file is pasted into a template. */
export function checkNotDeclared(name: string, { file, text }: Template): Problem[] {
  const offset = text.search(new RegExp(`^(def ${name}\\(|${name} *= *\\w+\\()`, "m"));
  if (offset < 0) return [];
  const fix = "Remove it: the declaration is rendered from the spec.";
  return [{ location: locator(file, text)(offset), message: `the template declares ${name} itself`, fix }];
}

export function checkLoads(files: ReadonlyMap<string, Draft>, dependencies: ReadonlyMap<string, string>): Problem[] {
  return [...files].flatMap(([path, draft]) =>
    (isStarlark(path) ? loadsOf(path, draft.content) : []).flatMap(({ label, line, module, path: loaded }) => {
      if (module === undefined ? files.has(loaded) : module === "bazel_tools" || dependencies.has(module)) return [];
      const fix =
        module === undefined
          ? suggest(label, [...files.keys()].filter((file) => file.endsWith(".bzl")).map(labelOf))
          : `Add ${module} and its version to the spec's dependencies. Load the ruleset's own files as "//...".`;
      return [{ location: blame(path, draft, line), message: `cannot load "${label}"`, fix }];
    }),
  );
}
