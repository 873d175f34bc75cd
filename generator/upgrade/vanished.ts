/** Nothing checks a script's names before it runs, so a merge must see that the user's lines need none that is gone. */
import { builtInTemplates } from "../spec/templates.js";
import { reachedFrom } from "./includes.js";
import type { Override } from "./override.js";
import { REMOVED } from "./removed.js";

/** Returns the first name in a line that the scripts had when the override was ejected, and have no longer. */
export type FindVanished = (line: string) => string | undefined;

// A plain word counts only as a function or a variable, since it may as well be part of a message.
const FUNCTION = /\b\w+(?=\(\) \{)/g;
const VARIABLE = /(?<=\$\{?)[a-z]\w*/g;
const SNAKE_CASE = /(?<![\w/-])_?[a-z][a-z0-9]*_\w+/g;

export function vanishedSince({ template, base, builtIn, heirs, firstRelease }: Override): FindVanished {
  if (!isScript(template.name)) return () => undefined;
  const removed = [...REMOVED].flatMap(([name, text]) => (isScript(name) ? text : []));
  const earlier = codeOf([base, ...(firstRelease?.scripts ?? removed)].join("\n"));
  const functions = new Set(earlier.match(FUNCTION));
  const known = new Set([...functions, ...namesIn(earlier)]);
  const today = wordsAround(builtIn?.name ?? heirs[0] ?? template.name);
  return (line) => {
    const code = codeOf(line);
    const used = [...namesIn(code), ...wordsIn(code).filter((word) => functions.has(word))];
    return used.find((name) => known.has(name) && !today.has(name));
  };
}

/** The words of all templates in the same top folder, and of what they include. */
function wordsAround(name: string): Set<string> {
  const textOf = (key: string) => builtInTemplates().get(key)?.text ?? "";
  const neighbours = [...builtInTemplates().keys()].filter((key) => key.split("/")[0] === name.split("/")[0]);
  return new Set([...reachedFrom(neighbours, textOf)].flatMap((key) => wordsIn(codeOf(textOf(key)))));
}

function isScript(name: string): boolean {
  return name.endsWith(".sh.hbs");
}

function codeOf(text: string): string {
  return text.replace(/(^|\s)#.*/gm, "$1");
}

function namesIn(code: string): string[] {
  return [VARIABLE, SNAKE_CASE].flatMap((pattern) => code.match(pattern) ?? []);
}

function wordsIn(code: string): string[] {
  return code.match(/\w+/g) ?? [];
}
