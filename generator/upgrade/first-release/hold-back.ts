/** Finds the built-in templates that cannot be today's, because an override of the release's needs the release's. */
import type { Member } from "../../spec/ruleset.js";
import { builtInTemplates } from "../../spec/templates.js";
import { groupLedBy } from "./groups.js";
import { RELEASED } from "./released.js";
import { releasedTextOf } from "./relocate.js";
import { releasedNameOf } from "./successors.js";
import { keywordsPassedTo, loadsIn, namesOffered, namesUsed } from "./vocabulary.js";

/** A file of the ruleset, and the name of its template. */
export interface Part {
  name: string;
  path: string;
  member?: Member;
}

/** Each map leads from a template's name to the cause: one of the user's files. */
export class HoldBack {
  /** Templates whose text is the release's, or an edit of it. */
  readonly released = new Map<string, string>();
  /** Those among them that call the release's too, so that nothing added since gets through them. */
  readonly cutOff = new Map<string, string>();
  /** Templates that were added since, and cannot work. */
  readonly unusable = new Map<string, string>();
  private readonly byPath: ReadonlyMap<string, Part>;

  /** `overrides` has the user's texts, with today's labels. `merged` has what some are unless they are held back. */
  constructor(
    parts: readonly Part[],
    private readonly overrides: ReadonlyMap<string, string>,
    private readonly merged: ReadonlyMap<string, string> = new Map(),
  ) {
    this.byPath = new Map(parts.map((part) => [part.path, part]));
  }

  addOverride(name: string, cause: string): void {
    this.released.set(name, cause);
    if (groupLedBy(name)) this.hold(name, cause);
  }

  hold(name: string, cause: string): void {
    if (this.cutOff.has(name) || this.unusable.has(name)) return;
    if (!releasedNameOf(name)) {
      this.unusable.set(name, cause);
      return;
    }
    this.cutOff.set(name, cause);
    if (!this.released.has(name)) this.released.set(name, cause);
    const { leaders = [], followers = [] } = groupLedBy(name) ?? {};
    for (const other of [...leaders, ...followers]) this.hold(other, cause);
  }

  /** Holds back one end of each load whose ends do not fit, until all do. */
  spread(): void {
    for (let settled = 0; settled < this.size; ) {
      settled = this.size;
      for (const loader of this.byPath.values()) if (!this.unusable.has(loader.name)) this.fitLoads(loader);
    }
  }

  private get size(): number {
    return this.released.size + this.cutOff.size + this.unusable.size;
  }

  private fitLoads(loader: Part): void {
    const text = this.textOf(loader.name);
    for (const { path, symbols } of loadsIn(loader.path, text)) {
      const loaded = this.byPath.get(path);
      if (!loaded) continue;
      const [above, below] = [this.released.get(loader.name), this.released.get(loaded.name)];
      const misses = () =>
        this.lacksAnyOf(loaded, [...symbols.values(), ...namesUsed(text)]) ||
        this.cannotPassOn(loaded, keywordsPassedTo([...symbols.keys()], text));
      const isProtocol = groupLedBy(loaded.name) !== undefined && !loaded.member?.exportedFrom.length;
      const unusable = this.unusable.get(loaded.name);
      if (unusable) this.hold(loader.name, unusable);
      else if (below && !above && (isProtocol || misses())) this.hold(loader.name, below);
      else if (above && !below && releasedNameOf(loaded.name) && misses()) this.hold(loaded.name, above);
    }
  }

  /** Whether a macro would hand one of `keywords`, in its `**kwargs`, to a rule of the release that lacks it. */
  private cannotPassOn({ name, member }: Part, keywords: readonly string[]): boolean {
    const macro = member?.definition;
    if (macro?.kind !== "macro" || !this.cutOff.has(name)) return false;
    const passedOn = keywords.filter((keyword) => !macro.attrs?.[keyword]);
    const isHeldRule = (part: Part) => part.member?.definition.kind === "rule" && this.cutOff.has(part.name);
    return [...this.byPath.values()].some((part) => isHeldRule(part) && this.lacksAnyOf(part, passedOn));
  }

  /** Whether a file lacks one of `names` that its other version has. */
  private lacksAnyOf({ name, member }: Part, names: readonly string[]): boolean {
    const present = member?.definition;
    // Macros and structs keep today's signatures.
    const isFunctions = present?.kind === "macro" || present?.kind === "struct";
    const released = isFunctions ? present : RELEASED.get(releasedNameOf(name) ?? "")?.definition;
    const isReleased = this.released.has(name);
    const actual = namesOffered(this.textOf(name), isReleased ? released : present);
    const other = isReleased
      ? namesOffered(builtInTemplates().get(name)?.text ?? "", present)
      : namesOffered(releasedTextOf(name) ?? "", released);
    return names.some((used) => other.has(used) && !actual.has(used));
  }

  private textOf(name: string): string {
    if (this.released.has(name)) return this.overrides.get(name) ?? releasedTextOf(name) ?? "";
    return this.merged.get(name) ?? this.overrides.get(name) ?? builtInTemplates().get(name)?.text ?? "";
  }
}
