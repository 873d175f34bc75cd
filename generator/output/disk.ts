import { lstatSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { RulegenError } from "../errors.js";
import { EXECUTABLE, REGULAR } from "../render/files.js";

export interface ExistingFile {
  content: Buffer;
  /** Reduced to the run bit, which is all that git keeps. */
  mode: number;
}

/** The bytes before a checkout with core.autocrlf changed them. */
export function withoutCrlf(content: Buffer): Buffer {
  return Buffer.from(content.toString("latin1").replaceAll("\r\n", "\n"), "latin1");
}

export const KEEP_LINE_ENDINGS = 'To keep git from converting them, mark the folder "-text" in .gitattributes.';

/** Reads a file below `folder`. Refuses links, through which a write could leave the folder. */
export function readExisting(folder: string, path: string): ExistingFile | undefined {
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new RulegenError(`${folder}: not a folder. Name another.`);
  }
  const parts = path.split("/");
  let current = folder;
  for (const [index, part] of parts.entries()) {
    current = join(current, part);
    const stats = lstatSync(current, { throwIfNoEntry: false });
    if (!stats) return undefined;
    const isLast = index === parts.length - 1;
    if (isLast && stats.isFile()) {
      return { content: readFileSync(current), mode: stats.mode & 0o100 ? EXECUTABLE : REGULAR };
    }
    if (isLast || !stats.isDirectory()) break;
  }
  throw new RulegenError(`${current}: in the way of ${path}, and rulegen did not write it. Move it away.`);
}
