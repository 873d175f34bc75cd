/** Copies a built-in template into the user's folder, and records what it copied. */
import { basename, join } from "node:path";
import { RulegenError, UsageError } from "../errors.js";
import { readExisting } from "../output/disk.js";
import { applyChanges } from "../output/transaction.js";
import { REGULAR } from "../render/files.js";
import { suggest } from "../spec/suggest.js";
import { builtInsCalled, builtInTemplates, type Template } from "../spec/templates.js";
import { updateCommand } from "./advice.js";
import { noteCopy, readRecord, recordChange } from "./record.js";
import { RELEASED } from "./released.js";
import { releasedNameOf, successorsOf } from "./successors.js";

export interface Resolved {
  template: Template;
  /** Set if the name was one that the release had. */
  releasedName?: string;
}

/** Takes a path or a file name, of today or of the release. A file name keeps the meaning that it had then. */
export function resolveTemplate(name: string): Resolved {
  const templates = builtInTemplates();
  const wanted = name.endsWith(".hbs") ? name : `${name}.hbs`;
  const namesakes = [...RELEASED.keys()].filter((known) => basename(known) === basename(wanted));
  const released = RELEASED.has(wanted) ? wanted : namesakes.length === 1 ? namesakes[0] : undefined;
  const releasedName = templates.has(wanted) ? undefined : released;
  const matches = releasedName ? successorsOf(releasedName).slice(0, 1) : builtInsCalled(name);
  if (matches.length > 1) throw new UsageError(`"${name}" could be ${matches.join(" or ")}. Give the whole path.`);
  const template = templates.get(matches[0] ?? "");
  if (template) return { template, releasedName };

  const known = [...templates.keys()].flatMap((path) => [path, path.replace(/^.*\/|\.hbs$/g, "")]);
  const hint = suggest(name, known);
  throw new UsageError(
    `No built-in template "${name}". ${hint.startsWith("Did") ? hint : "`rulegen eject` lists them."}`,
  );
}

export function eject({ name, text }: Template, folder: string): void {
  if (readExisting(folder, name)) {
    throw new RulegenError(`${join(folder, name)} exists already. Delete it to start again.`);
  }
  const earlier = releasedNameOf(name);
  if (earlier && readExisting(folder, earlier)) {
    const fix = `Run \`${updateCommand(folder)}\` to move it there, or delete it to start again.`;
    throw new RulegenError(`${join(folder, earlier)} exists already, and overrides ${name}. ${fix}`);
  }
  const record = readRecord(folder);
  noteCopy(record, name, text);
  // The record goes first, since a template without one would count as the release's.
  applyChanges(folder, [recordChange(record), { path: name, file: { content: text, mode: REGULAR } }]);
}
