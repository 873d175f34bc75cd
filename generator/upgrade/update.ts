/** `eject --update`: brings the overrides in a folder up to today's templates, all or nothing. */
import { join } from "node:path";
import { createPatch, FILE_HEADERS_ONLY } from "diff";
import { readExisting } from "../output/disk.js";
import { applyChanges, type Change } from "../output/transaction.js";
import { REGULAR } from "../render/files.js";
import { builtInTemplates, readTemplates, type Template, type Templates } from "../spec/templates.js";
import { carryEdits } from "./carry.js";
import { firstConflictLine } from "./conflicts.js";
import { encodeLike } from "./encoding.js";
import { findOverrides } from "./find-overrides.js";
import { FORMER_TEXTS } from "./former-names.js";
import { reachedFrom } from "./includes.js";
import { merge } from "./merge.js";
import { isEdited, isOutOfDate, type Override } from "./override.js";
import { type EjectRecord, noteCopy, readRecord, recordChange } from "./record.js";
import { chooseOverrides } from "./resolve.js";

export interface UpdateResult {
  /** What became of each override that was out of date. */
  reports: string[];
  /** What is left for the user to do. */
  unfinished: string[];
}

/** With `only`, just the overrides of the template of that name. */
export function updateOverrides(folder: string, only?: string): UpdateResult {
  const own = readTemplates(folder);
  const record = readRecord(folder);
  const recordBefore = recordChange(record).file?.content;
  const all = findOverrides(own, record);
  const overrides = only === undefined ? all : chooseOverrides(all, only);
  const update = new Update(folder, own, record);
  // Those that stay in place go first, since the changes of others may land in them.
  const moves = ({ template, builtIn }: Override) => Number(template.name !== builtIn?.name);
  for (const override of overrides.toSorted((a, b) => moves(a) - moves(b))) update.add(override);
  update.keepIncludedPieces(overrides);
  for (const name of record.templates.keys()) {
    if (!update.texts.has(name) || record.kept.has(name)) record.templates.delete(name);
  }

  // In this order, even a killed run leaves each change of the user's in some file.
  const recorded = recordChange(record);
  const changes = [...update.writes(), ...(recorded.file?.content === recordBefore ? [] : [recorded])];
  applyChanges(folder, [...changes, ...update.removals()]);

  const conflicts = [...update.texts].flatMap(([name, text]) => {
    const line = builtInTemplates().has(name) || FORMER_TEXTS.has(name) ? firstConflictLine(name, text) : undefined;
    return line
      ? `${join(folder, name)}:${line}: has conflict marks. Keep what should stay, and remove the marks.`
      : [];
  });
  return { reports: update.reports, unfinished: [...update.unfinished, ...conflicts] };
}

class Update {
  /** The folder as it will be. */
  readonly texts: Map<string, string>;
  readonly reports: string[] = [];
  readonly unfinished: string[] = [];
  /** For each file to write, the one whose encoding it takes. */
  private readonly origins = new Map<string, string>();
  private readonly backups: Change[] = [];

  constructor(
    private readonly folder: string,
    private readonly own: Templates,
    private readonly record: EjectRecord,
  ) {
    this.texts = new Map([...own].map(([name, { text }]) => [name, text]));
  }

  add(override: Override): void {
    const { template, builtIn, heirs, firstRelease } = override;
    const { name, text } = template;
    // Marks inside marks could not be read.
    if (firstConflictLine(name, text)) return;
    if (!builtIn && heirs.length === 0 && isEdited(override)) {
      const fix = "Make your changes in the template that does its work, and delete the file.";
      this.unfinished.push(`${this.pathOf(name)}: rulegen no longer has this template. ${fix}\n${changesIn(override)}`);
    } else if (!builtIn) {
      this.carry(override, heirs);
    } else if (isOutOfDate(override)) {
      this.merge(override, builtIn);
    } else if (!this.record.templates.has(name)) {
      noteCopy(this.record, name, builtIn.text);
    }

    if (builtIn && heirs.length > 0 && !firstRelease?.isCutUp && isEdited(override)) {
      const advice = `To make these changes in tests too, eject ${heirs.join(" and ")}:`;
      this.reports.push(`${this.pathOf(name)}: only the tools include it now. ${advice}\n${changesIn(override)}`);
    }
  }

  /** An edited template that is gone stays where the user's own templates still include it. */
  keepIncludedPieces(overrides: readonly Override[]): void {
    const textOf = (name: string) => this.texts.get(name) ?? this.own.get(name)?.text ?? FORMER_TEXTS.get(name);
    const included = reachedFrom(this.texts.keys(), textOf);
    for (const override of overrides) {
      const { name, text } = override.template;
      if (override.builtIn || this.texts.has(name) || !included.has(name) || !isEdited(override)) continue;
      this.texts.set(name, text);
      this.record.kept.add(name);
      this.reports.push(`${this.pathOf(name)}: kept for your templates that include it. It overrides nothing now.`);
    }
  }

  writes(): Change[] {
    const updated = [...this.origins].flatMap(([path, origin]) => {
      const text = this.texts.get(path) ?? "";
      if (text === this.own.get(path)?.text) return [];
      const model = readExisting(this.folder, path) ?? readExisting(this.folder, origin);
      return { path, file: { content: model ? encodeLike(model.content, text) : text, mode: model?.mode ?? REGULAR } };
    });
    return [...this.backups, ...updated];
  }

  /** Reading each file refuses a link, behind which others may use it. */
  removals(): Change[] {
    const gone = [...this.own.keys()].filter((path) => !this.texts.has(path) && readExisting(this.folder, path));
    return gone.map((path) => ({ path }));
  }

  private merge(override: Override, builtIn: Template): void {
    const { name } = override.template;
    const { text, conflicts } = merge(override, name === builtIn.name ? builtIn.text : this.textOf(builtIn.name));
    if (conflicts.length > 0 && override.firstRelease?.isCutUp) {
      this.carry(override, [builtIn.name, ...override.heirs]);
      return;
    }
    this.texts.delete(name);
    this.write(builtIn.name, text, name);
    const moved = name === builtIn.name ? "" : `, and moved to ${this.pathOf(builtIn.name)}`;
    this.reports.push(`${this.pathOf(name)}: merged with the built-in template${moved}.`);
  }

  private carry(override: Override, successors: readonly string[]): void {
    const { name } = override.template;
    this.texts.delete(name);
    const targets = new Map(successors.map((successor) => [successor, this.textOf(successor)]));
    const carried = carryEdits(override, targets);
    for (const [successor, result] of carried) this.write(successor, result, name);
    const where = [...carried.keys()].map((successor) => this.pathOf(successor)).join(" and ");
    const successor = successors[0] ? ` Its work is done by ${successors[0]}.` : "";
    this.reports.push(
      carried.size === 0
        ? `${this.pathOf(name)}: removed, as it held no change of yours.${successor}`
        : `${this.pathOf(name)}: replaced by ${where}. Check these changes of yours there:\n${changesIn(override)}`,
    );
    if ([...carried].some(([successor, result]) => firstConflictLine(successor, result))) this.backUp(name);
  }

  /** Changes that are scattered between conflict marks are hard to read without the file that they came from. */
  private backUp(name: string): void {
    let path = `${name}.orig`;
    while (readExisting(this.folder, path)) path += ".orig";
    this.backups.push({ path, file: readExisting(this.folder, name) });
    this.reports.push(`${this.pathOf(path)}: holds the file as it was. Delete it when the conflicts are settled.`);
  }

  private write(name: string, text: string, origin: string): void {
    // A file that this run leaves out of date keeps its own base.
    if (!this.texts.has(name)) noteCopy(this.record, name, builtInTemplates().get(name)?.text ?? "");
    this.texts.set(name, text);
    this.origins.set(name, origin);
  }

  private textOf(name: string): string {
    return this.texts.get(name) ?? builtInTemplates().get(name)?.text ?? "";
  }

  private pathOf(name: string): string {
    return join(this.folder, name);
  }
}

function changesIn({ template, base }: Override): string {
  const options = { headerOptions: FILE_HEADERS_ONLY };
  return createPatch(template.name, base, template.text, "as ejected", "yours", options).trimEnd();
}
