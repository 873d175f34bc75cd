/** Mistakes in rendered Starlark that parse, and that Bazel would refuse. */
import { join } from "node:path/posix";
import { locationAtLine, locator, type Problem } from "../errors.js";
import type { Objection } from "../spec/names.js";
import { suggest } from "../spec/suggest.js";
import type { Template } from "../spec/templates.js";
import { blame } from "./blame.js";
import { type Draft, isStarlark } from "./files.js";
import { type Load, labelOf, loadsOf, packageOf, withoutDocstrings } from "./labels.js";

/** Lenient, as it parses nothing: Bazel has the last word. */
function defines(content: string, symbol: string): boolean {
  return new RegExp(`^def ${symbol}\\b|^[^#\\n]*\\b${symbol}\\b[\\w, )\\]]*=(?!=)`, "m").test(content);
}

export function checkDefined(symbol: string, content: string, { file, text }: Template, owner: string): Problem[] {
  if (defines(content, symbol) || loadsOf("", content).some(({ symbols }) => symbols.has(symbol))) return [];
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
  const objectionTo = ({ label, module, path, symbols }: Load): Objection => {
    const message = `cannot load "${label}"`;
    if (module !== undefined) {
      const fix = `Add ${module} and its version to the spec's dependencies. Load the ruleset's own files as "//...".`;
      return module === "bazel_tools" || dependencies.has(module) ? undefined : { message, fix };
    }
    const loaded = files.get(path)?.content;
    if (loaded === undefined) {
      return { message, fix: suggest(label, [...files.keys()].filter((file) => file.endsWith(".bzl")).map(labelOf)) };
    }
    const missing = [...symbols.values()].find((symbol) => !defines(loaded, symbol));
    if (!missing) return undefined;
    return { message: `"${label}" does not define ${missing}`, fix: suggest(missing, globalsOf(loaded)) };
  };
  return [...files].flatMap(([path, draft]) => {
    if (!isStarlark(path)) return [];
    const globals = globalsOf(draft.content);
    return loadsOf(path, draft.content).flatMap((load) => {
      const objection = objectionTo(load) ?? shadowed(load, globals);
      return objection ? [{ location: blame(path, draft, load.line), ...objection }] : [];
    });
  });
}

function globalsOf(content: string): Set<string> {
  return new Set(withoutDocstrings(content).match(/(?<=^def )\w+|^\w+(?= = .*[^,\n]$)/gm));
}

function shadowed({ symbols }: Load, globals: ReadonlySet<string>): Objection {
  const name = [...symbols.keys()].find((bound) => globals.has(bound));
  return name ? { message: `${name} is both loaded and defined`, fix: `Load it as _${name} = "${name}".` } : undefined;
}

/** Each `.bzl` file gets a `bzl_library` of its own name. */
export function checkTargetNames(path: string, fragment: Draft, files: ReadonlyMap<string, Draft>): Problem[] {
  return fragment.content.split("\n").flatMap((line, index) => {
    const [, name] = /^[^#]*\bname *= *["']([^"']+)["']/.exec(line) ?? [];
    if (!name || !files.has(join(packageOf(path), `${name}.bzl`))) return [];
    const message = `"${name}" is also the name of the bzl_library for ${name}.bzl`;
    return [{ location: blame(path, fragment, index + 1), message, fix: "Rename the target or the file." }];
  });
}
