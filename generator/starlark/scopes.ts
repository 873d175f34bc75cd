/** Which names a file binds, and which it takes from outside. A binding holds for its whole block, as in Bazel. */
import { childrenOf, type FunctionNode, type Name, type Node } from "./syntax.js";

/** The names that assigning to `target` binds. */
export function namesIn(target: Node): Name[] {
  if (target.kind === "name") return [target];
  return target.kind === "tuple" || target.kind === "list" ? target.parts.flatMap(namesIn) : [];
}

/** The names that statements bind in their own block, once for each binding. */
export function boundBy(statements: readonly Node[]): Name[] {
  return statements.flatMap((node) => {
    if (node.kind === "assignment") return node.targets.flatMap(namesIn);
    if (node.kind === "loop") return [...namesIn(node.target), ...boundBy(node.body)];
    return node.kind === "branch" ? boundBy([...node.whenTrue, ...node.whenFalse]) : [];
  });
}

export function localsOf({ parameters, body }: FunctionNode): string[] {
  return [...parameters, ...boundBy(body)].map(({ name }) => name);
}

export interface Use {
  name: string;
  at: number;
  isCalled: boolean;
  /** The local names in sight, for a suggestion. */
  locals: readonly ReadonlySet<string>[];
}

/** Each use of a name that is not local, so is the file's own, built in, or a mistake. */
export function globalUses(statements: readonly Node[]): Use[] {
  const uses: Use[] = [];
  const setOf = (names: readonly Name[]) => new Set(names.map(({ name }) => name));

  function visit(node: Node, locals: Use["locals"], isCalled = false): void {
    if (node.kind === "name") {
      if (!locals.some((block) => block.has(node.name))) uses.push({ name: node.name, at: node.at, isCalled, locals });
    } else if (node.kind === "function") {
      for (const parameter of node.parameters) if (parameter.default) visit(parameter.default, locals);
      const inner = [...locals, new Set(localsOf(node))];
      for (const statement of node.body) visit(statement, inner);
    } else if (node.kind === "comprehension") {
      // Only the first iterable is evaluated outside the comprehension's block.
      const { target, iterable, body } = node.loop;
      visit(iterable, locals);
      const inner = [...locals, setOf(boundBy([node.loop]))];
      for (const part of [target, ...body]) visit(part, inner);
    } else if (node.kind === "assignment") {
      for (const part of [...node.targets.filter(({ kind }) => kind !== "name"), node.value]) visit(part, locals);
    } else {
      for (const child of childrenOf(node)) visit(child, locals, node.kind === "call" && child === node.callee);
    }
  }

  for (const statement of statements) visit(statement, []);
  return uses;
}
