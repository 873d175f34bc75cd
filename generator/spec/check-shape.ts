import type { z } from "zod";
import { messageOf } from "../errors.js";
import { DEFINITION_KINDS, specSchema } from "./schema.js";
import { type Finding, firstFindings, LIMITS, type SpecPath } from "./source.js";
import { show, suggest } from "./suggest.js";
import type { RulesetSpec } from "./types.js";

type Container = Record<string | number, unknown>;

export interface Salvaged {
  /** The spec without its malformed parts, on which the remaining checks can run. */
  spec: RulesetSpec;
  findings: Finding[];
  /** Where an element of a list stood before malformed ones were dropped. */
  indexOf(list: readonly unknown[], index: number): number;
}

/** Checks keys and types. */
export function checkShape(input: unknown): Salvaged {
  const findings: Finding[] = [];
  const originalIndexes = new Map<unknown, number[]>();
  const indexOf = (list: readonly unknown[], index: number) => originalIndexes.get(list)?.[index] ?? index;
  const root: Container = { spec: plainCopy(input, findings) };

  for (let round = 0; ; round++) {
    const issues = specSchema.safeParse(root.spec ?? {}).error?.issues ?? [];
    if (issues.length === 0) return { spec: (root.spec ?? {}) as RulesetSpec, findings, indexOf };
    // Later rounds only find the gaps that the first one left.
    if (round === 0)
      findings.push(...firstFindings(issues.slice(0, LIMITS.findings).flatMap((issue) => explain(issue, root.spec))));

    const lists = new Set<unknown[]>();
    for (const path of issues.flatMap((issue) => partsToDrop(issue, root.spec))) {
      const holder = valueAt(root, ["spec", ...path].slice(0, -1)) as Container | undefined;
      if (Array.isArray(holder)) lists.add(holder);
      delete holder?.[path.at(-1) ?? "spec"];
    }
    for (const list of lists) {
      const kept = list.flatMap((_, index) => index);
      const indexes = kept.map((index) => indexOf(list, index));
      for (const [to, from] of kept.entries()) list[to] = list[from];
      list.length = kept.length;
      originalIndexes.set(list, indexes);
    }
  }
}

class PastLimit {
  constructor(
    readonly path: SpecPath,
    readonly message: string,
  ) {}
}

/** Copies the spec within the limits, which also bound a value that contains itself. */
function plainCopy(input: unknown, findings: Finding[]): unknown {
  let count = 0;
  const copy = (value: unknown, path: SpecPath): unknown => {
    if (path.length > LIMITS.nesting) {
      throw new PastLimit(path.slice(0, 6), `nesting is past the limit of ${LIMITS.nesting} levels`);
    }
    if (++count > LIMITS.values) throw new PastLimit([], `the spec is past the limit of ${LIMITS.values} values`);
    if (typeof value === "string" && !value.isWellFormed()) {
      findings.push({ path, message: "holds half of a surrogate pair", fix: "Write the whole character." });
    }
    if (Array.isArray(value)) return Array.from(value, (element, index) => copy(element, [...path, index]));
    if (Object.prototype.toString.call(value) !== "[object Object]") return value;
    const entries = Object.entries(value as Container).filter(([, entry]) => entry !== undefined);
    return Object.fromEntries(entries.map(([key, entry]) => [key, copy(entry, [...path, key])]));
  };
  try {
    return copy(input, []);
  } catch (stop) {
    findings.push(
      stop instanceof PastLimit
        ? { path: stop.path, message: stop.message, fix: "Make it smaller. No value may contain itself." }
        : {
            path: [],
            message: `reading the spec failed: ${messageOf(stop)}`,
            fix: "Mend the getter that throws this.",
          },
    );
    return {};
  }
}

function valueAt(root: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce((value, part) => (value as Record<PropertyKey, unknown> | undefined)?.[part], root);
}

function partsToDrop(issue: z.core.$ZodIssue, spec: unknown): SpecPath[] {
  const path = issue.path as SpecPath;
  if (issue.code === "unrecognized_keys") return issue.keys.map((key) => [...path, key]);
  const isMissingKey = valueAt(spec, path) === undefined && typeof path.at(-1) === "string";
  return [isMissingKey ? path.slice(0, -1) : path];
}

const TYPE_NAMES: Record<string, string> = {
  array: "a list",
  boolean: "true or false",
  int: "a whole number",
  number: "a whole number",
  object: "keys and values",
  record: "keys and values",
  string: "text",
};

function explain(issue: z.core.$ZodIssue, spec: unknown): Finding[] {
  const path = issue.path as SpecPath;
  const value = valueAt(spec, path);
  if (issue.code === "unrecognized_keys") {
    const known = issue.message.split(" ");
    return issue.keys.map((key) => ({
      path: [...path, key],
      key: true,
      message: `unknown key ${show(key)}`,
      fix: suggest(key, known),
    }));
  }
  const isKind = issue.code === "invalid_union" && path.at(-1) === "kind" && path.length === 3;
  const choices = issue.code === "invalid_value" ? issue.values.map(String) : isKind ? DEFINITION_KINDS : undefined;
  if (value === undefined) {
    return [{ path, message: "is missing", fix: choices ? `Add it, as one of: ${choices.join(", ")}.` : "Add it." }];
  }
  if (choices) return [{ path, message: `unknown value ${show(value)}`, fix: suggest(String(value), choices) }];
  if (issue.code !== "invalid_type") {
    return [{ path, message: `${show(value)} is not valid here`, fix: "See ruleset.schema.json for what is." }];
  }
  const expected = TYPE_NAMES[issue.expected] ?? issue.expected;
  const needsQuotes = issue.expected === "string" && typeof value !== "object";
  const fix = needsQuotes ? "Put it in quotes." : `Write ${expected}, or remove the key.`;
  return [{ path, message: `expected ${expected}, found ${show(value)}`, fix }];
}
