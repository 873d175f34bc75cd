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
}

/** The `load` statements of the Starlark file at `path`. */
export function loadsOf(path: string, content: string): Load[] {
  // Docstrings may show a `load` as an example.
  const code = content.replace(/"""[\s\S]*?"""/g, (text) => text.replace(/[^\n]/g, " "));
  let line = 1;
  let counted = 0;
  return [...code.matchAll(/^load\(\s*["']([^"'\n]+)["']/gm)].map(({ 1: label = "", index }) => {
    line += code.slice(counted, index).split("\n").length - 1;
    counted = index;
    const [, module, folder = packageOf(path), file = ""] = /^(?:(?:@@?([^/]*))?\/\/([^:]*))?:?(.*)$/.exec(label) ?? [];
    return { label, line, module, path: join(folder, file) };
  });
}
