/** Follows known values through function bodies and calls, and notes each field that is read from them. */
import type { StarlarkFile } from "./file.js";
import type { Program } from "./program.js";
import { boundBy, localsOf } from "./scopes.js";
import type { Branch, Call, FunctionNode, Loop, Node } from "./syntax.js";
import {
  type Callable,
  constant,
  derivedFrom,
  either,
  FOREIGN,
  isGuard,
  isProbe,
  itemOf,
  type Known,
  PROBE,
  type Shape,
} from "./values.js";

/** What decides whether code runs. */
export interface Reach {
  /** It depends on `hasattr` or on a constant. */
  isGuarded?: boolean;
  /** The innermost function with a condition on the way here. */
  conditionIn?: FunctionNode;
}

export interface Read {
  reach: Reach;
  file: StarlarkFile;
  /** The same object each time that this place is walked. */
  site: { at: number };
  field: string;
  object?: Shape;
}

export interface Surroundings {
  program: Program;
  onRead(read: Read): void;
  /** Walks a function's body, and returns what is known of its result. */
  enter(callee: Callable, args: ReadonlyMap<string, Known>, reach: Reach): Known;
}

const KEEP_ITEMS = new Set(["list", "reversed", "sorted", "tuple"]);

/** One walk through one function. */
export class Walker {
  private variables: Map<string, Known>;
  private readonly results: Known[] = [];
  private readonly elements = new Map<Node, Known>();
  private jumps = 0;

  constructor(
    private readonly around: Surroundings,
    private readonly callable: Callable,
    args: ReadonlyMap<string, Known>,
    private reach: Reach,
  ) {
    const locals = localsOf(callable.node).map((name) => [name, args.get(name)] as const);
    this.variables = new Map([...(callable.captured ?? []), ...locals]);
  }

  run(): Known {
    this.block(this.callable.node.body);
    return this.results.length > 0 ? this.results.reduce(either) : undefined;
  }

  private block(nodes: readonly Node[]): Known {
    return nodes.map((node) => this.walk(node)).at(-1);
  }

  private walk(node: Node): Known {
    const value = this.evaluate(node);
    if (this.elements.has(node)) this.elements.set(node, value);
    return value;
  }

  private evaluate(node: Node): Known {
    const { file } = this.callable;
    switch (node.kind) {
      case "name":
        if (this.variables.has(node.name)) return this.variables.get(node.name);
        return this.around.program.global(file, node.name);
      case "literal":
      case "load":
        return constant();
      case "function":
        return { kind: "function", node, file, captured: this.variables };
      case "dot":
        return this.read(this.walk(node.object), node.name, node);
      case "index": {
        const object = this.walk(node.object);
        const derived = derivedFrom([object, ...node.indexes.map((index) => this.walk(index))]);
        return object?.kind !== "list" ? derived : node.isSlice ? object : object.item;
      }
      case "tuple":
        return { kind: "tuple", items: node.parts.map((part) => this.walk(part)) };
      case "list":
      case "dict":
        return node.parts.map((part) => this.walk(part)).find(isProbe);
      case "operation":
        return this.operation(node.operator, node.parts);
      case "call":
        return this.call(node);
      case "branch":
        return this.branch(node);
      case "loop":
        return this.loop(node);
      case "comprehension": {
        const outer = this.variables;
        this.variables = new Map(outer);
        this.elements.set(node.element, undefined);
        const probe = this.loop(node.loop);
        this.variables = outer;
        const item = this.elements.get(node.element);
        return probe ?? (isProbe(item) ? PROBE : { kind: "list", item });
      }
      case "assignment": {
        const value = this.underGuard(this.walk(node.value));
        for (const target of node.targets) this.assign(target, value);
        return undefined;
      }
      case "return":
        this.results.push(this.underGuard(this.block(node.parts)));
        return undefined;
      case "jump":
        this.jumps++;
        return undefined;
    }
  }

  /** A flag that is set behind a guard is a guard itself. */
  private underGuard(value: Known): Known {
    return this.reach.isGuarded ? PROBE : value;
  }

  private read(object: Known, field: string, site: Read["site"]): Known {
    const shape = object?.kind === "shape" ? object : undefined;
    this.around.onRead({ reach: this.reach, file: this.callable.file, site, field, object: shape });
    if (shape) return shape.fields.get(field);
    return object === FOREIGN || isGuard(object) ? object : undefined;
  }

  private assign(target: Node, value: Known): void {
    if (target.kind === "name") {
      this.variables.set(target.name, value);
    } else if (target.kind === "tuple" || target.kind === "list") {
      for (const [index, part] of target.parts.entries())
        this.assign(part, value?.kind === "tuple" ? value.items[index] : itemOf(value));
    } else {
      this.walk(target);
      if (target.kind === "index") this.change(target.object, [value]);
    }
  }

  /** A list or dict that is written to no longer holds only what it held. */
  private change(container: Node, added: readonly Known[]): void {
    if (container.kind !== "name" || !this.variables.has(container.name)) return;
    const held = this.variables.get(container.name);
    if (held && held.kind !== "list") return;
    this.variables.set(container.name, this.underGuard(added.find(isProbe)));
  }

  private operation(operator: string, parts: readonly Node[]): Known {
    const [left, right] = parts;
    if ((operator === "and" || operator === "or") && left && right) {
      const first = this.walk(left);
      const second = this.conditionally(isGuard(first), () => this.walk(right));
      return isGuard(first) || (isGuard(second) && right.kind !== "literal") ? PROBE : undefined;
    }
    const [a, b] = parts.map((part) => this.walk(part));
    if (operator === "+" && a?.kind === "list") return either(a, b);
    return derivedFrom(right ? [a, b] : [a]);
  }

  /** What follows a `return`, `break` or `continue` runs on the same condition as that does. */
  private conditionally(isGuarded: boolean, walk: () => Known): Known {
    const before = this.reach;
    const exits = this.results.length + this.jumps;
    this.reach = { isGuarded: before.isGuarded || isGuarded, conditionIn: this.callable.node };
    const value = walk();
    if (this.results.length + this.jumps === exits) this.reach = before;
    return value;
  }

  private branch({ condition, whenTrue, whenFalse }: Branch): Known {
    const isGuarded = isGuard(this.walk(condition));
    const bound = boundBy([...whenTrue, ...whenFalse]).map(({ name }) => name);
    const snapshot = () => new Map(bound.map((name) => [name, this.variables.get(name)]));
    return this.conditionally(isGuarded, () => {
      const before = snapshot();
      const first = this.block(whenTrue);
      const afterFirst = snapshot();
      for (const [name, value] of before) this.variables.set(name, value);
      const second = this.block(whenFalse);
      for (const [name, value] of afterFirst) this.variables.set(name, either(value, this.variables.get(name)));
      return isGuarded ? PROBE : either(first, second);
    });
  }

  /** Returns a probe if one decides which rounds run. */
  private loop(node: Loop): Known {
    const iterable = this.walk(node.iterable);
    // What the body binds may come from any round, or from none.
    const forget = () => {
      for (const { name } of boundBy([node])) this.variables.set(name, either(this.variables.get(name), undefined));
    };
    const last = this.conditionally(isProbe(iterable), () => {
      const { jumps } = this;
      forget();
      this.assign(node.target, itemOf(iterable));
      const value = this.block(node.body);
      forget();
      this.jumps = jumps;
      return value;
    });
    return [iterable, last].find(isProbe);
  }

  private call({ callee, args }: Call): Known {
    const target = this.walk(callee);
    const values = args.map(({ value }) => this.walk(value));
    if (target?.kind === "function") return this.enter(target, args, values);

    // Such as the `key` of `sorted`.
    for (const value of values) if (value?.kind === "function") this.around.enter(value, new Map(), this.reach);
    if (callee.kind === "dot" && ["append", "extend", "insert"].includes(callee.name))
      this.change(callee.object, values);
    // Another module's function may be a `hasattr` by another name.
    if (target === FOREIGN && values.some((value) => value?.kind === "shape")) return PROBE;

    const builtIn = callee.kind === "name" && !target && !this.variables.has(callee.name) ? callee.name : "";
    const [object] = values;
    const field = args[1]?.value;
    if (KEEP_ITEMS.has(builtIn) && object?.kind === "list") return object;
    if (builtIn === "getattr" && args.length === 2 && field?.kind === "literal" && field.text !== undefined) {
      return this.read(object, field.text, field);
    }
    if (builtIn === "hasattr" || builtIn === "dir" || (builtIn === "getattr" && args.length === 3)) {
      // Asking `ctx` for a method says nothing about attributes.
      return object?.kind === "shape" && !object.objectTo ? undefined : PROBE;
    }
    return derivedFrom(builtIn ? values : [target, ...values]);
  }

  private enter(callee: Callable, args: Call["args"], values: readonly Known[]): Known {
    const { parameters } = callee.node;
    const firstSpread = args.findIndex(({ isSpread }) => isSpread);
    const passed = new Map<string, Known>();
    for (const [index, { name, takes, default: fallback }] of parameters.entries()) {
      if (takes === "*" || takes === "**") continue;
      const isPositional = takes === "either" && args[index] && !args[index].keyword;
      const position = isPositional && (firstSpread < 0 || index < firstSpread) ? index : -1;
      const given = Math.max(
        position,
        args.findIndex(({ keyword }) => keyword === name),
      );
      if (given >= 0) passed.set(name, values[given]);
      else if (fallback && firstSpread < 0) passed.set(name, constant());
    }
    return this.around.enter(callee, passed, this.reach);
  }
}
