/** The record, in a templates folder, of what `eject` copied. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { locationAtLine, messageOf, SpecError } from "../errors.js";
import type { Change } from "../output/transaction.js";
import { PACKAGE_VERSION } from "../package-root.js";
import { REGULAR, sortedByPath } from "../render/files.js";
import { displayPath, readText } from "../spec/read-text.js";

export const RECORD_PATH = ".rulegen-ejected.json";
const FORMAT_VERSION = 1;

const versioned = z.object({ formatVersion: z.int() });
const copy = z.object({ version: z.string(), lines: z.array(z.string()) });
const version1 = z.object({ templates: z.record(z.string(), copy), kept: z.array(z.string()).default([]) });

export interface EjectRecord {
  /** By name, the built-in template as it was when it was copied or last merged. */
  templates: Map<string, z.infer<typeof copy>>;
  /** Templates that override nothing any more, and stay since the user's own templates include them. */
  kept: Set<string>;
}

export function noteCopy(record: EjectRecord, name: string, text: string): void {
  record.templates.set(name, { version: PACKAGE_VERSION, lines: text.split("\n") });
}

export function readRecord(folder: string): EjectRecord {
  const file = join(folder, RECORD_PATH);
  if (!existsSync(file)) return { templates: new Map(), kept: new Set() };
  const text = readText(file);
  const refuse = (message: string, fix: string, line = 1) =>
    new SpecError([{ location: locationAtLine(displayPath(file), text, line), message, fix }]);
  const restore =
    "Restore it from version control. Without it, each template counts as ejected from the first release.";

  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const offset = Number(/position (\d+)/.exec(messageOf(error))?.[1] ?? 0);
    throw refuse("the record of ejected templates is not JSON", restore, text.slice(0, offset).split("\n").length);
  }
  const version = versioned.safeParse(json).data?.formatVersion;
  if (version !== undefined && version > FORMAT_VERSION) {
    throw refuse(`format version ${version} is newer than this rulegen reads`, "Upgrade bazel-rulegen.");
  }
  const parsed = version === FORMAT_VERSION ? version1.safeParse(json).data : undefined;
  if (!parsed) throw refuse("not a record of ejected templates", restore);
  return { templates: new Map(Object.entries(parsed.templates)), kept: new Set(parsed.kept) };
}

export function recordChange({ templates, kept }: EjectRecord): Change {
  const json = {
    about: "Written by `rulegen eject`: what each template here was copied from. Commit it, and do not edit it.",
    formatVersion: FORMAT_VERSION,
    templates: Object.fromEntries(sortedByPath(templates)),
    kept: kept.size > 0 ? [...kept].sort() : undefined,
  };
  return { path: RECORD_PATH, file: { content: `${JSON.stringify(json, null, 2)}\n`, mode: REGULAR } };
}
