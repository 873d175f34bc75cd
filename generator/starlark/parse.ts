/** From text to `syntax.ts`, with Lezer's Python grammar: Starlark's syntax is a subset of Python's. */
import type { SyntaxNode } from "@lezer/common";
import { parser } from "@lezer/python";
import type { Argument, Branch, Call, FunctionNode, LoadStatement, Loop, Node, Parameter } from "./syntax.js";

export interface Parsed {
  statements: Node[];
  /** False if a statement is left out, because it is not Starlark or nests too deeply to walk. */
  isComplete: boolean;
}

export function parse(text: string): Parsed {
  const reader = new Reader(text);
  const parsed: Parsed = { statements: [], isComplete: true };
  for (let node = parser.parse(text).topNode.firstChild; node; node = node.nextSibling) {
    try {
      if (node.name !== "Comment") parsed.statements.push(...reader.statements([node]));
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      parsed.isComplete = false;
    }
  }
  return parsed;
}

class Unreadable extends Error {}

const DEEPEST = 400;
/** No check reads these. Type annotations have names of their own, which Bazel may not resolve at all. */
const IGNORED = new Set(["Comment", "TypeDef", "(", ")", "[", "]", "{", "}", ";"]);
const OPERATORS = new Set(["ArithOp", "BitOp", "CompareOp", "and", "or", "not", "in"]);

function partsOf(node: SyntaxNode): SyntaxNode[] {
  const parts = [];
  for (let part = node.firstChild; part; part = part.nextSibling) {
    if (part.type.isError) throw new Unreadable();
    if (!IGNORED.has(part.name)) parts.push(part);
  }
  return parts;
}

/** The runs of parts between separators, each with the separator before it. */
function split(parts: readonly SyntaxNode[], ...separators: string[]) {
  const runs: { after?: string; parts: SyntaxNode[] }[] = [{ parts: [] }];
  for (const part of parts) {
    if (separators.includes(part.name)) runs.push({ after: part.name, parts: [] });
    else runs.at(-1)?.parts.push(part);
  }
  return runs.filter((run) => run.parts.length > 0);
}

function required<T>(part: T | undefined): T {
  if (part === undefined) throw new Unreadable();
  return part;
}

class Reader {
  private depth = 0;

  constructor(private readonly text: string) {}

  statements(nodes: readonly SyntaxNode[]): Node[] {
    return nodes.flatMap((node) => {
      if (node.name === "StatementGroup" || node.name === "Body") return this.statements(partsOf(node));
      return node.name === ":" || node.name === "PassStatement" ? [] : this.read(node);
    });
  }

  private read(node: SyntaxNode | undefined): Node {
    try {
      if (++this.depth > DEEPEST) throw new Unreadable();
      return this.convert(required(node));
    } finally {
      this.depth--;
    }
  }

  private convert(node: SyntaxNode): Node {
    const parts = partsOf(node);
    const [first, second, third] = parts;
    switch (node.name) {
      case "VariableName":
        return { kind: "name", name: this.textOf(node), at: node.from };
      case "String":
        return { kind: "literal", text: unquoted(this.textOf(node)), at: node.from };
      case "Number":
      case "Boolean":
      case "None":
        return { kind: "literal", at: node.from };
      case "MemberExpression":
        if (third) return { kind: "dot", object: this.read(first), name: this.textOf(third), at: third.from };
        return this.index(this.read(first), partsOf(required(second)));
      case "CallExpression":
        return { kind: "call", callee: this.read(first), args: this.args(required(second)) };
      case "ArrayExpression":
        return { kind: "list", parts: this.items(parts) };
      case "TupleExpression":
        return { kind: "tuple", parts: this.items(parts) };
      case "DictionaryExpression":
        return { kind: "dict", parts: this.items(parts) };
      case "ParenthesizedExpression":
        return this.expression(parts);
      case "ArrayComprehensionExpression":
      case "DictionaryComprehensionExpression":
        return this.comprehension(parts);
      case "UnaryExpression":
      case "BinaryExpression": {
        const operator = this.textOf(parts.find(({ name }) => OPERATORS.has(name)));
        return { kind: "operation", operator, parts: this.items(parts.filter(({ name }) => !OPERATORS.has(name))) };
      }
      case "ConditionalExpression": {
        const condition = this.read(third);
        return { kind: "branch", condition, whenTrue: [this.read(first)], whenFalse: [this.read(parts[4])] };
      }
      case "LambdaExpression":
        return this.function(node, second, [{ kind: "return", parts: [this.read(parts.at(-1))] }]);
      case "FunctionDefinition": {
        const value = this.function(required(second), third, this.statements(parts.slice(3)));
        return { kind: "assignment", targets: [this.read(second)], value };
      }
      case "ExpressionStatement": {
        const expression = this.expression(parts);
        return (expression.kind === "call" && asLoad(expression)) || expression;
      }
      case "AssignStatement": {
        const sides = split(parts, "AssignOp").map((side) => this.expression(side.parts));
        return { kind: "assignment", targets: sides.slice(0, -1), value: required(sides.at(-1)) };
      }
      case "UpdateStatement": {
        const target = this.read(first);
        const operator = this.textOf(second).slice(0, -1);
        const value: Node = { kind: "operation", operator, parts: [target, this.expression(parts.slice(2))] };
        return { kind: "assignment", targets: [target], value };
      }
      case "IfStatement":
        return this.branch(parts);
      case "ForStatement": {
        const [target, iterable] = split(parts.slice(1, -1), "in").map((side) => this.expression(side.parts));
        const body = this.statements(parts.slice(-1));
        return { kind: "loop", target: required(target), iterable: required(iterable), body };
      }
      case "ReturnStatement":
        return { kind: "return", parts: second ? [this.expression(parts.slice(1))] : [] };
      case "BreakStatement":
      case "ContinueStatement":
        return { kind: "jump", parts: [] };
      default:
        throw new Unreadable();
    }
  }

  private textOf(node: SyntaxNode | undefined): string {
    const { from, to } = required(node);
    return this.text.slice(from, to);
  }

  private items(parts: readonly SyntaxNode[]): Node[] {
    return parts.filter(({ name }) => name !== "," && name !== ":").map((part) => this.read(part));
  }

  /** One expression, or a tuple without parentheses. */
  private expression(parts: readonly SyntaxNode[]): Node {
    return parts.length === 1 ? this.read(parts[0]) : { kind: "tuple", parts: this.items(parts) };
  }

  private index(object: Node, parts: readonly SyntaxNode[]): Node {
    const indexes = this.items(parts.flatMap((part) => (part.name === "Slice" ? partsOf(part) : part)));
    return { kind: "index", object, indexes, isSlice: parts.some(({ name }) => name === "Slice") };
  }

  private args(list: SyntaxNode): Argument[] {
    return split(partsOf(list), ",").map(({ parts }) => {
      const value = this.read(parts.at(-1));
      if (parts.length === 1) return { value };
      if (parts.length === 2) return { isSpread: true, value };
      if (parts[1]?.name !== "AssignOp") throw new Unreadable();
      return { keyword: this.textOf(parts[0]), value };
    });
  }

  private function(start: SyntaxNode, list: SyntaxNode | undefined, body: Node[]): FunctionNode {
    const parameters: Parameter[] = [];
    let takes: Parameter["takes"] = "either";
    for (const { parts } of split(partsOf(required(list)), ",")) {
      const [first, second, fallback] = parts;
      const name = this.textOf(first);
      if (name === "*" || name === "**") {
        if (second) parameters.push({ name: this.textOf(second), takes: name });
        takes = "keyword";
      } else {
        parameters.push({ name, takes, default: fallback && this.read(fallback) });
      }
    }
    return { kind: "function", parameters, body, at: start.from };
  }

  private branch(parts: readonly SyntaxNode[]): Branch {
    let rest: Node[] = [];
    const arms = split(parts, "if", "elif", "else");
    if (arms.length > DEEPEST) throw new Unreadable();
    for (const { after, parts: arm } of arms.reverse()) {
      const whenTrue = this.statements(arm.slice(-1));
      if (after === "else") rest = whenTrue;
      else rest = [{ kind: "branch", condition: this.read(arm[0]), whenTrue, whenFalse: rest }];
    }
    return rest[0] as Branch;
  }

  private comprehension(parts: readonly SyntaxNode[]): Node {
    const [head, ...clauses] = split(parts, "for", "if");
    const element = this.expression(required(head).parts);
    let inner: Node = element;
    for (const clause of clauses.reverse()) {
      const [first, iterable] = split(clause.parts, "in").map((side) => this.expression(side.parts));
      inner =
        clause.after === "for"
          ? { kind: "loop", target: required(first), iterable: required(iterable), body: [inner] }
          : { kind: "branch", condition: required(first), whenTrue: [inner], whenFalse: [] };
    }
    return { kind: "comprehension", loop: inner as Loop, element };
  }
}

/** Escapes stay as written: labels and names have none. */
function unquoted(literal: string): string {
  const quote = literal.slice(-1);
  const start = literal.indexOf(quote);
  const width = literal.startsWith(quote.repeat(3), start) ? 3 : 1;
  return literal.slice(start + width, -width);
}

function asLoad({ callee, args }: Call): LoadStatement | undefined {
  if (callee.kind !== "name" || callee.name !== "load") return undefined;
  const [[, label] = [], ...symbols] = args.map(({ keyword, value }) => {
    const text = required(value.kind === "literal" ? value.text : undefined);
    return [keyword ?? text, text] as const;
  });
  return { kind: "load", label: required(label), symbols: new Map(symbols), at: callee.at };
}
