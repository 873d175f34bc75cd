/** What a user has on disk who ejected templates from a release that keeps a record. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readTemplates } from "../spec/templates.js";

/** The text of each of the last release's templates, less the starter's. `.ci/open-next-version` writes the archive. */
export function recordedTemplates(): Map<string, string> {
  const folder = mkdtempSync(join(tmpdir(), "rulegen-test-"));
  try {
    execFileSync("tar", ["-xzf", fileURLToPath(new URL("recorded-templates.tar.gz", import.meta.url)), "-C", folder]);
    const templates = [...readTemplates(folder)].filter(([name]) => !name.startsWith("starter/"));
    return new Map(templates.map(([name, { text }]) => [name, text]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export interface Copy {
  name: string;
  /** As it was ejected. */
  base: string;
  yours: string;
}

/** The folder `t` with these copies, and their record in format 1. */
export function ejectedWithRecord(...copies: Copy[]): Record<string, Buffer> {
  const entries = copies.map(({ name, base }) => [name, { version: "0.1.0", lines: base.split("\n") }]);
  const record = JSON.stringify({ formatVersion: 1, templates: Object.fromEntries(entries) });
  const files = [...copies, { name: ".rulegen-ejected.json", yours: record }];
  return Object.fromEntries(files.map(({ name, yours }) => [`t/${name}`, Buffer.from(yours)]));
}
