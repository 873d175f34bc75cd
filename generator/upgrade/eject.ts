/** Copies a built-in template into the user's folder, and records what it copied. */
import { join } from "node:path";
import { RulegenError } from "../errors.js";
import { readExisting } from "../output/disk.js";
import { applyChanges } from "../output/transaction.js";
import { REGULAR } from "../render/files.js";
import type { Template } from "../spec/templates.js";
import { updateCommand } from "./advice.js";
import { releasedNameOf } from "./first-release/index.js";
import { noteCopy, readRecord, recordChange } from "./record.js";
import { whereaboutsOf } from "./whereabouts.js";

export function eject({ name, text }: Template, folder: string): void {
  if (readExisting(folder, name)) {
    throw new RulegenError(`${join(folder, name)} exists already. Delete it to start again.`);
  }
  const record = readRecord(folder);
  const movedHere = [...record.templates].flatMap(([former, { lines }]) =>
    whereaboutsOf(former, lines.join("\n")).builtIn?.name === name ? former : [],
  );
  const earlier = [releasedNameOf(name), ...movedHere].find((former) => former && readExisting(folder, former));
  if (earlier) {
    const fix = `Run \`${updateCommand(folder)}\` to move it there, or delete it to start again.`;
    throw new RulegenError(`${join(folder, earlier)} exists already, and overrides ${name}. ${fix}`);
  }
  noteCopy(record, name, text);
  // The record goes first, since a template without one would count as the first release's.
  applyChanges(folder, [recordChange(record), { path: name, file: { content: text, mode: REGULAR } }]);
}
