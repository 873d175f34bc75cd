/** Starlark's syntax, in as much detail as the checks need. `at` is an offset in the file. */

export interface Name {
  kind: "name";
  name: string;
  at: number;
}

export interface Parameter {
  name: string;
  /** `keyword` follows a `*`, so no argument reaches it by position. */
  takes: "either" | "keyword" | "*" | "**";
  default?: Node;
}

/** A `def` is the assignment of one of these. */
export interface FunctionNode {
  kind: "function";
  parameters: Parameter[];
  body: Node[];
  at: number;
}

export interface Argument {
  keyword?: string;
  /** `*list` or `**dict`. */
  isSpread?: boolean;
  value: Node;
}

export interface Call {
  kind: "call";
  callee: Node;
  args: Argument[];
}

export interface Loop {
  kind: "loop";
  target: Node;
  iterable: Node;
  body: Node[];
}

/** An `if` statement, a conditional expression, or a comprehension's `if`. */
export interface Branch {
  kind: "branch";
  condition: Node;
  whenTrue: Node[];
  whenFalse: Node[];
}

export interface LoadStatement {
  kind: "load";
  label: string;
  /** For each name that it binds, the name in the other file. */
  symbols: ReadonlyMap<string, string>;
  at: number;
}

export type Node =
  | Name
  | FunctionNode
  | Call
  | Loop
  | Branch
  | LoadStatement
  | { kind: "literal"; text?: string; at: number }
  | { kind: "dot"; object: Node; name: string; at: number }
  | { kind: "index"; object: Node; indexes: Node[]; isSlice: boolean }
  | { kind: "list" | "tuple" | "dict"; parts: Node[] }
  | { kind: "operation"; operator: string; parts: Node[] }
  // The clauses nest as loops and branches, with the element innermost.
  | { kind: "comprehension"; loop: Loop; element: Node }
  | { kind: "assignment"; targets: Node[]; value: Node }
  | { kind: "return" | "jump"; parts: Node[] };

export function childrenOf(node: Node): Node[] {
  switch (node.kind) {
    case "name":
    case "literal":
    case "load":
      return [];
    case "function":
      return [...node.parameters.flatMap((parameter) => parameter.default ?? []), ...node.body];
    case "call":
      return [node.callee, ...node.args.map(({ value }) => value)];
    case "loop":
      return [node.target, node.iterable, ...node.body];
    case "branch":
      return [node.condition, ...node.whenTrue, ...node.whenFalse];
    case "dot":
      return [node.object];
    case "index":
      return [node.object, ...node.indexes];
    case "comprehension":
      return [node.loop];
    case "assignment":
      return [...node.targets, node.value];
    default:
      return node.parts;
  }
}
