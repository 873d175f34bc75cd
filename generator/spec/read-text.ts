import { readFileSync, statSync } from "node:fs";
import { isAbsolute, relative } from "node:path";
import { locator, SpecError } from "../errors.js";
import { LIMITS } from "./source.js";

/** The path to print: relative where the file is below the current folder. */
export function displayPath(file: string): string {
  const path = relative(process.cwd(), file);
  return path.startsWith("..") || isAbsolute(path) ? file : path || ".";
}

/** Reads a spec or template however it was saved: with a byte-order mark, as UTF-16, with CRLF. */
export function readText(file: string): string {
  const name = displayPath(file);
  const refuse = (message: string, fix: string) => new SpecError([{ message: `${name}: ${message}`, fix }]);
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats) throw refuse("no such file", "Check the path. `rulegen init` writes a starter spec.");
  if (!stats.isFile()) throw refuse("not a file", "Name the file itself.");
  if (stats.size > LIMITS.fileBytes) {
    throw refuse(`${stats.size} bytes is past the limit of ${LIMITS.fileBytes}`, "Split it, or shorten it.");
  }

  const bytes = readFileSync(file);
  const text = decodeText(bytes);
  const damagedAt = text.indexOf(isValid(bytes, encodingOf(bytes)) ? "\0" : "\uFFFD");
  if (damagedAt >= 0) {
    const location = locator(name, text.replaceAll("\0", ""))(damagedAt);
    throw new SpecError([{ location, message: "the encoding is neither UTF-8 nor UTF-16", fix: "Save it as UTF-8." }]);
  }
  return text;
}

export function decodeText(bytes: Buffer): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
}

export function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return "utf-8";
}

function isValid(bytes: Buffer, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}
