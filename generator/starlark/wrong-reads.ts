/**
 * Finds the reads of fields that an object lacks, from each implementation down through its helpers.
 * Code that serves several rules may choose its reads by a condition, so there only a certain failure counts.
 */
import { loadedNames, type StarlarkFile } from "./file.js";
import type { Program } from "./program.js";
import type { FunctionNode } from "./syntax.js";
import type { Callable, Known, Shape } from "./values.js";
import { type Reach, type Read, type Surroundings, Walker } from "./walker.js";

/** A function that Bazel calls, and its argument. */
export interface Entry {
  implementation: Callable;
  context: Shape;
}

export interface WrongRead {
  entry: Entry;
  file: StarlarkFile;
  at: number;
  field: string;
  isConditional: boolean;
  message: string;
  fix: string;
}

const DEEPEST_CALL = 24;
/** Enough for any helper, and a bound on the work where calls multiply. */
const MOST_WALKS = 64;

export function findWrongReads(program: Program, entries: readonly Entry[]): WrongRead[] {
  const survey = new Survey(program);
  const suspects = entries.flatMap((entry) => survey.from(entry).map((read) => ({ entry, read })));
  if (suspects.some(({ read }) => read.reach.conditionIn)) survey.fromOtherCallers(entries);
  return suspects.flatMap(({ entry, read }) => {
    const { file, site, field, object, reach } = read;
    if (!object?.objectTo || survey.servesOthers(read)) return [];
    return { entry, file, at: site.at, field, isConditional: Boolean(reach.conditionIn), ...object.objectTo(field) };
  });
}

interface Walk {
  callee: Callable;
  args: ReadonlyMap<string, Known>;
  reach: Reach;
  result?: Known;
}

class Survey implements Surroundings {
  private suspects: Read[] = [];
  private walks = new Map<FunctionNode, Walk[]>();
  private depth = 0;
  private readonly firstArguments = new Map<FunctionNode, Walk["args"]>();
  /** Functions that are called with different arguments. */
  private readonly shared = new Set<FunctionNode>();
  /** Places that also read from an object that has the field, or may have it. */
  private readonly plausible = new Set<Read["site"]>();

  constructor(readonly program: Program) {}

  from({ implementation, context }: Entry): Read[] {
    this.suspects = [];
    this.walks = new Map();
    const [parameter] = implementation.node.parameters;
    this.enter(implementation, new Map(parameter?.takes === "either" ? [[parameter.name, context]] : []), {});
    return this.suspects;
  }

  /** Walks, with unknown arguments, each function that an aspect, a hand-written rule or a user might call. */
  fromOtherCallers(entries: readonly Entry[]): void {
    this.suspects = [];
    const reached = new Set(this.firstArguments.keys());
    // Less one for each declaration in the spec.
    const timesHandedOn = new Map<Known, number>();
    const count = (value: Known, by: number) => timesHandedOn.set(value, (timesHandedOn.get(value) ?? 0) + by);
    for (const { implementation } of entries) count(implementation, -1);
    for (const file of this.program.files) {
      for (const { name, isCalled } of file.uses) if (!isCalled) count(this.program.global(file, name), 1);
    }
    for (const file of this.program.files) {
      const isInternal = file.path.split("/").includes("private");
      for (const name of [...file.globals.keys(), ...loadedNames(file)]) {
        const value = this.program.global(file, name);
        if (value?.kind !== "function") continue;
        const isPublic = !isInternal && !name.startsWith("_") && file.globals.has(name);
        if (!isPublic && reached.has(value.node) && (timesHandedOn.get(value) ?? 0) <= 0) continue;
        this.walks = new Map();
        this.enter(value, new Map(), {});
      }
    }
  }

  servesOthers({ site, reach: { conditionIn } }: Read): boolean {
    return conditionIn !== undefined && this.shared.has(conditionIn) && this.plausible.has(site);
  }

  onRead(read: Read): void {
    const { object, field, site, reach } = read;
    if (!object?.objectTo || object.fields.has(field)) this.plausible.add(site);
    else if (!reach.isGuarded) this.suspects.push(read);
  }

  enter(callee: Callable, args: Walk["args"], reach: Reach): Known {
    const { node } = callee;
    const first = this.firstArguments.get(node) ?? args;
    this.firstArguments.set(node, first);
    if (!areSame(first, args)) this.shared.add(node);

    const walks = this.walks.get(node) ?? [];
    this.walks.set(node, walks);
    const earlier = walks.find(
      (walk) =>
        walk.callee === callee &&
        walk.reach.isGuarded === reach.isGuarded &&
        walk.reach.conditionIn === reach.conditionIn &&
        areSame(walk.args, args),
    );
    if (earlier || walks.length >= MOST_WALKS || this.depth >= DEEPEST_CALL) return earlier?.result;

    const walk: Walk = { callee, args, reach };
    walks.push(walk);
    this.depth++;
    walk.result = new Walker(this, callee, args, reach).run();
    this.depth--;
    return walk.result;
  }
}

function areSame(a: Walk["args"], b: Walk["args"]): boolean {
  const isSame = (one: Known, other: Known) =>
    one === other || (one?.kind === "constant" && other?.kind === "constant");
  return [...a.keys(), ...b.keys()].every((name) => isSame(a.get(name), b.get(name)));
}
