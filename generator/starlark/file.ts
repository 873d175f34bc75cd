import { parse } from "./parse.js";
import { boundBy, globalUses, type Use } from "./scopes.js";
import type { LoadStatement, Name, Node } from "./syntax.js";

/** A parsed file, and what its top level binds. */
export interface StarlarkFile {
  path: string;
  /** If not, any name might be bound by what was left out. */
  isComplete: boolean;
  loads: readonly LoadStatement[];
  /** Every definition and assignment at the top level, in order. */
  bindings: readonly Name[];
  /** What is assigned to each of those, where it is not a part of a tuple. */
  globals: ReadonlyMap<string, Node | undefined>;
  uses: readonly Use[];
}

export function readStarlark(path: string, text: string): StarlarkFile {
  const { statements, isComplete } = parse(text);
  const bindings = boundBy(statements);
  const globals = new Map<string, Node | undefined>(bindings.map(({ name }) => [name, undefined]));
  for (const node of statements) {
    if (node.kind !== "assignment") continue;
    for (const target of node.targets) if (target.kind === "name") globals.set(target.name, node.value);
  }
  const loads = statements.filter((node) => node.kind === "load");
  return { path, isComplete, loads, bindings, globals, uses: globalUses(statements) };
}

export function loadedNames({ loads }: StarlarkFile): string[] {
  return loads.flatMap(({ symbols }) => [...symbols.keys()]);
}

/** Bazel exports neither what a file only loads, nor a name that starts with an underscore. */
export function exportedNames({ globals }: StarlarkFile): string[] {
  return [...globals.keys()].filter((name) => !name.startsWith("_"));
}
