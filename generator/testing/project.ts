import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { type Files, writeFiles } from "../../e2e/harness/files.js";
import { SpecError } from "../errors.js";
import { PACKAGE_ROOT } from "../package-root.js";
import { generate } from "../pipeline.js";

/** A folder that lasts for one test. */
export function project(files: Files = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "rulegen-test-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  return folder;
}

/** Generates from the first of `files`. */
export function generateFrom(files: Files) {
  return generate(join(project(files), Object.keys(files)[0] ?? ""));
}

/** Each warning about the first of `files`, as "MESSAGE | FIX". */
export async function warningsAbout(files: Files): Promise<string[]> {
  const folder = project(files);
  const warnings: string[] = [];
  await generate(join(folder, Object.keys(files)[0] ?? ""), {
    onWarning: ({ message, fix }) => warnings.push(`${message} | ${fix}`.replaceAll(`${folder}/`, "")),
  });
  return warnings;
}

/** Each mistake in the first of `files`, as "FILE:LINE:COLUMN MESSAGE | FIX". */
export async function mistakesIn(files: Files): Promise<string[]> {
  const error = await generateFrom(files).then(
    () => new Error("the spec was accepted"),
    (thrown) => thrown,
  );
  if (!(error instanceof SpecError)) throw error;
  return error.problems.map(({ location: at, message, fix }) =>
    `${at ? `${at.file}:${at.line}:${at.column} ` : ""}${message} | ${fix}`.replace(/^\S*rulegen-test-\w+\//, ""),
  );
}

/** Every file's mode and content, and every folder. */
export function snapshot(folder: string): Record<string, string> {
  const describe = (file: string) => {
    const stats = statSync(file);
    return stats.isFile() ? `${(stats.mode & 0o777).toString(8)} ${readFileSync(file, "latin1")}` : "folder";
  };
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return Object.fromEntries(paths.map((path) => [path, describe(join(folder, path))]));
}

export const RULEGEN = [
  "--import",
  join(PACKAGE_ROOT, "node_modules/tsx/dist/loader.mjs"),
  join(PACKAGE_ROOT, "generator/cli/main.ts"),
];
