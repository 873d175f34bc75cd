/** What can be known of a value without running anything. `undefined` stands for any other value. */
import type { StarlarkFile } from "./file.js";
import type { FunctionNode } from "./syntax.js";

/** One of Bazel's objects, such as `ctx`, `ctx.attr` or a tag. */
export interface Shape {
  kind: "shape";
  fields: ReadonlyMap<string, Known>;
  /** Says what is wrong with reading any other field. Without it the object has more fields than are listed. */
  objectTo?: (field: string) => { message: string; fix: string };
}

export interface Callable {
  kind: "function";
  node: FunctionNode;
  file: StarlarkFile;
  /** The variables of the function that it is nested in. */
  captured?: ReadonlyMap<string, Known>;
}

export type Known =
  | Shape
  | Callable
  | { kind: "list"; item: Known }
  | { kind: "tuple"; items: readonly Known[] }
  // Fixed in the text, so a branch on it may never run for this rule.
  | { kind: "constant" }
  // Depends on which fields an object has, as the result of `hasattr` does.
  | { kind: "probe" }
  // Loaded from another module, whose code is not at hand.
  | { kind: "foreign" }
  | undefined;

export const PROBE: Known = { kind: "probe" };
export const FOREIGN: Known = { kind: "foreign" };

/** Each is its own object, so that a variable that may hold either of two is no constant. */
export const constant = (): Known => ({ kind: "constant" });

export const isProbe = (value: Known) => value?.kind === "probe";

/** Whether a branch on this value may be what keeps a read from running. */
export const isGuard = (value: Known) => isProbe(value) || value?.kind === "constant";

/** What is known of a value that is one of two. A field of either may be read. */
export function either(a: Known, b: Known): Known {
  if (a === b) return a;
  if (isProbe(a) || isProbe(b)) return PROBE;
  if (a?.kind === "list" && b?.kind === "list") return { kind: "list", item: either(a.item, b.item) };
  if (a?.kind === "tuple" && b?.kind === "tuple" && a.items.length === b.items.length) {
    return { kind: "tuple", items: a.items.map((item, index) => either(item, b.items[index])) };
  }
  if (a?.kind === "shape" && b?.kind === "shape" && a.objectTo && b.objectTo) {
    return { ...a, fields: new Map([...a.fields, ...b.fields]) };
  }
  return undefined;
}

export function itemOf(value: Known): Known {
  if (value?.kind === "list") return value.item;
  return isProbe(value) ? PROBE : undefined;
}

/** The result of an operator, or of a function that is not followed. */
export function derivedFrom(operands: readonly Known[]): Known {
  if (operands.some(isProbe)) return PROBE;
  return operands.length > 0 && operands.every(isGuard) ? constant() : undefined;
}
