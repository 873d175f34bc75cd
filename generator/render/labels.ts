import { basename, dirname, join } from "node:path/posix";
import type { LoadStatement } from "../starlark/syntax.js";

export function packageOf(path: string): string {
  return dirname(path).replace(/^\.$/, "");
}

export function labelOf(path: string): string {
  return `//${packageOf(path)}:${basename(path)}`;
}

export interface Target {
  /** Undefined for the ruleset itself. */
  module?: string;
  /** The file's path in that module. */
  path: string;
}

export type Load = LoadStatement & Target;

/** The file that `label` names, when it stands in the file at `from`. */
export function resolveLabel(label: string, from: string): Target {
  const [, module, folder = packageOf(from), file = ""] = /^(?:(?:@@?([^/]*))?\/\/([^:]*))?:?(.*)$/.exec(label) ?? [];
  return { module, path: join(folder, file) };
}
