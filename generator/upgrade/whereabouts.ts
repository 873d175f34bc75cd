/** Finds what became of a template by its lines, as git finds a renamed file, so that a move needs no table. */
import { basename, extname } from "node:path/posix";
import { builtInTemplates, type Template } from "../spec/templates.js";
import type { Override } from "./override.js";

/** Fewer lines in common are chance. */
const ENOUGH_LINES = 3;
/** Files that use the same libraries need not do the same work. */
const IMPORT = /^(import |from \S+ import |load\(|source )/;

/** `text` is what the template held when it was called `name`. */
export function whereaboutsOf(name: string, text: string): Pick<Override, "builtIn" | "heirs"> {
  const today = builtInTemplates();
  if (today.has(name)) return { builtIn: today.get(name), heirs: [] };
  const lines = tellingLines(text);
  const candidates = [...today.values()]
    .filter((template) => languageOf(template.name) === languageOf(name))
    .map((template) => {
      const own = tellingLines(template.text);
      return { template, size: own.size, shared: [...lines].filter((line) => own.has(line)) };
    });
  // What several templates have says nothing about which of them took over.
  const isRare = (line: string) => candidates.filter(({ shared }) => shared.includes(line)).length === 1;
  const heirs = candidates
    .filter(({ template, shared }) => template.text === text || shared.filter(isRare).length >= ENOUGH_LINES)
    .sort((a, b) => b.shared.length - a.shared.length);

  const isNamesake = (template: Template) => basename(template.name) === basename(name);
  const moved = heirs.find(
    ({ template, size, shared }) => isNamesake(template) || shared.length * 2 >= Math.max(size, lines.size),
  );
  return moved ? { builtIn: moved.template, heirs: [] } : { heirs: heirs.map(({ template }) => template.name) };
}

/** The built-in templates that do the work of one that was called `name`. The closest comes first. */
export function namesToday(name: string, text: string): readonly string[] {
  const { builtIn, heirs } = whereaboutsOf(name, text);
  return builtIn ? [builtIn.name] : heirs;
}

/** Lines such as `fi` and `}` mark no place. */
export function isTelling(line: string): boolean {
  return /\w{3}.*\W\w/.test(line);
}

function tellingLines(text: string): Set<string> {
  return new Set(
    text
      .split("\n")
      .map((line) => line.trim())
      .filter((line) => isTelling(line) && !IMPORT.test(line)),
  );
}

function languageOf(name: string): string {
  return extname(basename(name, ".hbs"));
}
