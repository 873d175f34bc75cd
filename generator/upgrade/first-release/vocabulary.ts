/** The names by which Starlark files reach into each other. It reads templates, which no Starlark parser takes. */
import { join } from "node:path/posix";
import { packageOf } from "../../render/labels.js";
import { signaturesOf } from "../../spec/signatures.js";
import type { Definition } from "../../spec/types.js";

const KEYWORD_ARGUMENT = /(?<=[(,]\s*)\w+(?= *=[^=])/g;

export function codeOf(text: string): string {
  return text.replace(/"""[\s\S]*?"""/g, "").replace(/(^|\s)# .*/g, "$1");
}

export interface TemplateLoad {
  path: string;
  /** For each name that it binds, the name in that file. */
  symbols: ReadonlyMap<string, string>;
}

/** What the template of the file at `path` loads from the ruleset itself. */
export function loadsIn(path: string, text: string): TemplateLoad[] {
  const loads = codeOf(text).matchAll(/^load\(\s*["'](?:\/\/([^:"']*))?:([^"']+)["']([^)]*)/gm);
  return [...loads].map(([, folder = packageOf(path), file = "", rest = ""]) => {
    const bound = [...rest.matchAll(/(?:(\w+)\s*=\s*)?["'](\w+)["']/g)];
    return { path: join(folder, file), symbols: new Map(bound.map(([, alias, name = ""]) => [alias ?? name, name])) };
  });
}

/** The fields that a file reads and the keywords that it passes. */
export function namesUsed(text: string): string[] {
  const code = codeOf(text);
  return [/(?<=[\w)\]]\.)\w+/g, KEYWORD_ARGUMENT].flatMap((pattern) => code.match(pattern) ?? []);
}

export function keywordsPassedTo(callees: readonly string[], text: string): string[] {
  const code = codeOf(text);
  return [...code.matchAll(KEYWORD_ARGUMENT)].flatMap(({ 0: name, index }) =>
    callees.includes(calleeAt(code, index) ?? "") ? name : [],
  );
}

/** A file's globals, parameters, attributes, and the fields of its structs and providers. */
export function namesOffered(text: string, definition?: Definition): Set<string> {
  const code = codeOf(text);
  const within = (pattern: RegExp, names: RegExp) => (code.match(pattern) ?? []).join("\n").match(names) ?? [];
  const parameters = within(/^def \w+\([\s\S]*?\):$/gm, /(?<=[(,]\s*)\w+/g);
  const providerFields = within(/\bprovider\([\s\S]*?\)$/gm, /(?<=")\w+(?="\s*[:,\]])/g);
  const fields = keywordsPassedTo(["struct"], text);
  const declared = (definition ? signaturesOf(definition) : []).flatMap(({ name, signature }) => [
    ...name.split("."),
    ...Object.keys(signature.attrs ?? {}),
  ]);
  const globals = code.match(/(?<=^def )[a-z]\w*|^[a-z]\w*(?= *=)/gim) ?? [];
  return new Set([...globals, ...parameters, ...providerFields, ...fields, ...declared]);
}

/** The function whose argument list holds `offset`. */
export function calleeAt(code: string, offset: number): string | undefined {
  for (let depth = 0, index = offset - 1; index >= 0; index--) {
    if (code[index] === ")") depth++;
    if (code[index] === "(" && depth-- === 0) return /[\w.]*$/.exec(code.slice(Math.max(0, index - 128), index))?.[0];
  }
  return undefined;
}
