import { basename, dirname, join } from "node:path/posix";

export function packageOf(path: string): string {
  return dirname(path).replace(/^\.$/, "");
}

export function labelOf(path: string): string {
  return `//${packageOf(path)}:${basename(path)}`;
}

export interface Load {
  label: string;
  line: number;
  /** The module that it loads from; undefined for the ruleset itself. */
  module?: string;
  /** The file's path in that module. */
  path: string;
  /** For each name that it binds, the name in that file. */
  symbols: ReadonlyMap<string, string>;
}

/** Docstrings may show code as an example. Every line keeps its number. */
export function withoutDocstrings(content: string): string {
  return content.replace(/"""[\s\S]*?"""/g, (text) => text.replace(/[^\n]/g, " "));
}

/** The `load` statements of the Starlark file at `path`. */
export function loadsOf(path: string, content: string): Load[] {
  const code = withoutDocstrings(content);
  let line = 1;
  let counted = 0;
  return [...code.matchAll(/^load\(\s*["']([^"'\n]+)["']((?:#.*|[^)#])*)/gm)].map(
    ({ 1: label = "", 2: rest = "", index }) => {
      line += code.slice(counted, index).split("\n").length - 1;
      counted = index;
      const [, module, folder = packageOf(path), file = ""] =
        /^(?:(?:@@?([^/]*))?\/\/([^:]*))?:?(.*)$/.exec(label) ?? [];
      const bound = [...rest.replace(/#.*/g, "").matchAll(/(?:(\w+)\s*=\s*)?["'](\w+)["']/g)];
      const symbols = new Map(bound.map(([, alias, name = ""]) => [alias ?? name, name]));
      return { label, line, module, path: join(folder, file), symbols };
    },
  );
}
