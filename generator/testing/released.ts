/** What a user of the first release has on disk. */
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { RELEASED } from "../upgrade/released.js";

export function releasedText(name: string): string {
  const released = RELEASED.get(name);
  if (!released) throw new Error(`the release had no ${name}`);
  return released.text;
}

/** Templates as the release's `eject` wrote them into `t`. */
export function ejectedByRelease(...names: string[]): Record<string, Buffer> {
  return Object.fromEntries(names.map((name) => [`t/${name}`, Buffer.from(releasedText(name))]));
}

/** One such template, with a change. */
export function editedByUser(name: string, old: string, replacement: string): Record<string, string> {
  if (!releasedText(name).includes(old)) throw new Error(`${name} lacks ${old}`);
  return { [`t/${name}`]: releasedText(name).replace(old, () => replacement) };
}

export const RELEASED_STARLARK = [...RELEASED.keys()].filter((name) => /\.(bzl|bazel)\.hbs$/.test(name));

/** The default ruleset and its manifest, from `git archive 8e8c7d1:rules_out`. */
export function unpackReleasedOutput(folder: string): void {
  mkdirSync(folder, { recursive: true });
  execFileSync("tar", ["-xzf", fileURLToPath(new URL("released-output.tar.gz", import.meta.url)), "-C", folder]);
}
