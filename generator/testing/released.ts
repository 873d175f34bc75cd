/** What a user of the first release has on disk. */
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { diffIndices } from "node-diff3";
import { builtInTemplates } from "../spec/templates.js";
import { RELEASED } from "../upgrade/first-release/released.js";
import { moveOf, relocate, sortLoads } from "../upgrade/first-release/relocate.js";
import { presentName } from "../upgrade/first-release/successors.js";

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

/** The release's text with an empty comment at the first place that has changed since, so that it cannot be merged. */
export function conflictingText(name: string): string {
  const lines = releasedText(name).split("\n");
  const today = builtInTemplates().get(presentName(name) ?? "")?.text ?? "";
  const changes = diffIndices(sortLoads(relocate(releasedText(name), moveOf(name))).split("\n"), today.split("\n"));
  // A comment among the loads would change how they are sorted.
  const isPastLoads = (index: number) => !lines.slice(index).some((line) => line.startsWith("load("));
  const change = changes.find(({ buffer1: [start] }) => isPastLoads(start)) ?? changes.at(-1);
  const at = Math.min(change?.buffer1[0] ?? -1, lines.length - 1);
  return lines.map((line, index) => (index === at ? `{{!}}${line}` : line)).join("\n");
}

export function conflictingWithToday(...names: string[]): Record<string, Buffer> {
  return Object.fromEntries(names.map((name) => [`t/${name}`, Buffer.from(conflictingText(name))]));
}

export const RELEASED_STARLARK = [...RELEASED.keys()].filter((name) => /\.(bzl|bazel)\.hbs$/.test(name));

/** The default ruleset and its manifest, from `git archive 8e8c7d1:rules_out`. */
export function unpackReleasedOutput(folder: string): void {
  mkdirSync(folder, { recursive: true });
  execFileSync("tar", ["-xzf", fileURLToPath(new URL("released-output.tar.gz", import.meta.url)), "-C", folder]);
}
