import { existsSync, lstatSync } from "node:fs";
import { extname, join, resolve } from "node:path";
import { UsageError } from "../errors.js";
import { loadYaml } from "./load-yaml.js";
import { displayPath } from "./read-text.js";
import type { SpecSource } from "./source.js";

export const SPEC_NAMES = ["ts", "yaml", "yml", "json"].map((extension) => `ruleset.spec.${extension}`);

function isLink(path: string): boolean {
  try {
    return lstatSync(path).isSymbolicLink();
  } catch {
    return false;
  }
}

/** A link that leads nowhere counts, so that it is reported and not taken for no spec. */
export function specsIn(folder: string): string[] {
  return SPEC_NAMES.map((name) => join(folder, name)).filter((path) => existsSync(path) || isLink(path));
}

/** The spec that a command uses when none is named. */
export function findSpec(folder: string): string | undefined {
  const found = specsIn(folder);
  if (found.length > 1) {
    throw new UsageError(`Found ${found.map(displayPath).join(" and ")}. Keep one, or choose with --spec.`);
  }
  return found[0];
}

export function sourceFromValue(value: unknown, folder: string): SpecSource {
  return { value, folder, problems: [], locate: () => undefined };
}

export async function loadSpec(path: string, onRead: (file: string) => void = () => {}): Promise<SpecSource> {
  const file = resolve(path);
  const extension = extname(file).toLowerCase();
  onRead(file);
  if ([".yaml", ".yml", ".json"].includes(extension)) return loadYaml(file);
  if (![".ts", ".mts"].includes(extension)) {
    throw new UsageError(`${path}: the format is unknown. A spec's name ends in .ts, .yaml, .yml or .json.`);
  }
  // The compiler takes a while to load, and only this kind of spec needs it.
  const { loadTypeScript } = await import("./load-typescript.js");
  return loadTypeScript(file, onRead);
}
