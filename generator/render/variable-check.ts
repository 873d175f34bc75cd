import Handlebars from "handlebars";
import { jsonSchema } from "../spec/schema.js";
import { show, suggest } from "../spec/suggest.js";

export type Position = { line: number; column: number };

/** Below these, the spec's author chose the keys. */
const FREE_FORM = ["attrs", "constants", "default", "functions", "tags"];

let specKeys: readonly string[] | undefined;

/** Strict mode misses an unknown variable in a condition or an argument, and stops at the first. This does neither. */
export class VariableCheck extends Handlebars.Visitor {
  /** The blocks around the current node that change what a name means. */
  private readonly scopes: hbs.AST.BlockStatement[] = [];

  constructor(
    private readonly context: object,
    private readonly helpers: readonly string[],
    private readonly report: (at: Position, message: string, fix: string) => void,
    private readonly onPartial: (name: string, at: Position) => void,
  ) {
    super();
  }

  override BlockStatement(block: hbs.AST.BlockStatement): void {
    if (["if", "unless", "each", "with"].includes(block.path.original) && block.params.length !== 1) {
      this.report(block.loc.start, `#${block.path.original} takes one argument`, "Give it exactly one.");
    }
    for (const node of [block.path, ...block.params]) this.accept(node);
    const changesScope = !["if", "unless"].includes(block.path.original);
    if (changesScope) this.scopes.push(block);
    this.accept(block.program);
    if (changesScope) this.scopes.pop();
    this.accept(block.inverse);
  }

  override MustacheStatement(statement: hbs.AST.MustacheStatement): void {
    const name = "original" in statement.path ? String(statement.path.original) : "";
    if (statement.params.length > 0 && !this.helpers.includes(name)) {
      this.report(statement.path.loc.start, `unknown helper ${show(name)}`, suggest(name, this.helpers));
    } else {
      super.MustacheStatement(statement);
    }
  }

  override PartialStatement({ name, loc }: hbs.AST.PartialStatement): void {
    this.onPartial("original" in name ? name.original : "", loc.start);
  }

  override PathExpression({ parts, data, depth, original, loc }: hbs.AST.PathExpression): void {
    if (this.helpers.includes(original) || (data && parts[0] !== "root")) return;
    const names = data ? parts.slice(1) : parts;
    const startsAtRoot = data || depth >= this.scopes.length;
    const fix = startsAtRoot && names[0] !== "definition" ? this.checkExact(names) : this.checkPossible(names);
    if (fix) this.report(loc.start, `unknown variable ${show(original)}`, fix);
  }

  private checkExact(names: readonly string[]): string | undefined {
    let value: unknown = this.context;
    for (const [index, name] of names.entries()) {
      const holder = Object(value);
      if (!Object.hasOwn(holder, name)) return suggest(name, [...Object.keys(holder), ...(index ? [] : this.helpers)]);
      value = holder[name];
    }
    return undefined;
  }

  /** Most keys of a spec are optional, so a condition may ask for one that is absent, but not for one that cannot be. */
  private checkPossible(names: readonly string[]): string | undefined {
    if (this.scopes.some(opensFreeForm)) return undefined;
    specKeys ??= keysIn(jsonSchema(), (parent) => parent === "properties");
    const blockParameters = this.scopes.flatMap(({ program }) => program?.blockParams ?? []);
    const plain = [...specKeys, ...blockParameters, "length"];
    const others = names.filter(
      (name, index) => !plain.includes(name) && !/^\d+$/.test(name) && !FREE_FORM.includes(names[index - 1] ?? ""),
    );
    // Walking the whole context is slow.
    if (others.length === 0) return undefined;
    const known = new Set([...specKeys, ...keysIn(this.context), ...blockParameters, "length"]);
    const unknown = others.find((name) => !known.has(name));
    return unknown && suggest(unknown, known);
  }
}

function opensFreeForm({ path, params: [subject] }: hbs.AST.BlockStatement): boolean {
  const last = subject && "parts" in subject ? (subject as hbs.AST.PathExpression).parts.at(-1) : undefined;
  return last === "default" || (path.original === "with" && FREE_FORM.includes(last ?? ""));
}

/** The keys at any depth of `value`, from the objects whose own key `isWanted`. */
function keysIn(value: unknown, isWanted: (parent: string) => boolean = () => true, parent = ""): string[] {
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => [
    ...(isWanted(parent) && !Array.isArray(value) ? [key] : []),
    ...keysIn(inner, isWanted, key),
  ]);
}
