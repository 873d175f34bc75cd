/** Handlebars, strict, with our quoting helpers and errors that point into the template. */
import Handlebars from "handlebars";
import { locationAtLine, messageOf, type Problem, SpecError } from "../errors.js";
import { show, suggest } from "../spec/suggest.js";
import type { Template, Templates } from "../spec/templates.js";
import type { Value } from "../spec/types.js";
import { markdown, markdownCode, shell, starlark } from "./quote.js";

export type Helpers = Record<string, (...values: never[]) => unknown>;

const QUOTING_HELPERS: Helpers = {
  starlark: (value: Value) => starlark(value),
  shell: (value: Value) => shell(String(value)),
  markdown: (value: Value) => markdown(String(value)),
  code: (value: Value) => markdownCode(String(value)),
  json: (value: Value) => JSON.stringify(value),
  concat: (...values: Value[]) => values.join(""),
};

const BLOCK_HELPERS = ["if", "unless", "each", "with", "lookup"];
const OPTIONS = { strict: true, noEscape: true };

type Position = { line: number; column: number };

const handlebars = Handlebars.create();
const compiledTemplates = new WeakMap<Template, { syntax: hbs.AST.Program; run: HandlebarsTemplateDelegate }>();

export class Engine {
  constructor(private readonly templates: Templates) {}

  /** Throws a `SpecError` with every unknown variable, or else the first other mistake. `used` gains the partials. */
  render(
    template: Template,
    context: object,
    ownHelpers: Helpers,
    used: Set<Template>,
    including: readonly Template[] = [],
  ): string {
    const helpers = { ...QUOTING_HELPERS, ...ownHelpers };
    const { syntax, run } = compile(template);
    const partials: Record<string, HandlebarsTemplateDelegate> = {};
    const problems: Problem[] = [];
    const report = (at: Position, message: string, fix: string) => problems.push(problemAt(template, at, message, fix));

    new References(context, [...Object.keys(helpers), ...BLOCK_HELPERS], report, (name, at) => {
      const partial = this.templates.get(`${name}.hbs`);
      const chain = [...including, template];
      if (!partial) {
        report(
          at,
          `no partial ${show(name)}`,
          suggest(
            name,
            [...this.templates.keys()].map((key) => key.replace(/\.hbs$/, "")),
          ),
        );
      } else if (chain.includes(partial)) {
        report(at, `the partial ${show(name)} includes itself`, "Remove this line.");
      } else {
        used.add(partial);
        partials[name] = (inner) => this.render(partial, { ...context, ...inner }, ownHelpers, used, chain);
      }
    }).accept(syntax);
    if (problems.length > 0) throw new SpecError(problems);

    try {
      return run(context, { helpers: guarded(helpers, template), partials });
    } catch (error) {
      throw error instanceof SpecError ? error : asSpecError(template, error);
    }
  }
}

function compile(template: Template) {
  let compiled = compiledTemplates.get(template);
  if (!compiled) {
    try {
      const syntax = handlebars.parseWithoutProcessing(template.text);
      compiled = { syntax, run: handlebars.compile(template.text, OPTIONS) };
    } catch (error) {
      throw asSpecError(template, error);
    }
    compiledTemplates.set(template, compiled);
  }
  return compiled;
}

/** Strict mode misses an unknown variable in a condition or an argument, and stops at the first. This does neither. */
class References extends Handlebars.Visitor {
  private innerScopes = 0;

  constructor(
    private readonly context: object,
    private readonly helpers: readonly string[],
    private readonly report: (at: Position, message: string, fix: string) => void,
    private readonly onPartial: (name: string, at: Position) => void,
  ) {
    super();
  }

  override BlockStatement(block: hbs.AST.BlockStatement): void {
    for (const node of [block.path, ...block.params]) this.accept(node);
    const changesScope = Number(!["if", "unless"].includes(block.path.original));
    this.innerScopes += changesScope;
    this.accept(block.program);
    this.innerScopes -= changesScope;
    this.accept(block.inverse);
  }

  override PartialStatement({ name, loc }: hbs.AST.PartialStatement): void {
    this.onPartial("original" in name ? name.original : "", loc.start);
  }

  override PathExpression({ parts, data, original, loc }: hbs.AST.PathExpression): void {
    // Most keys of a definition are optional, so a condition may ask for one that is absent.
    if (data || parts[0] === "definition" || this.innerScopes > 0 || this.helpers.includes(original)) return;
    let value: unknown = this.context;
    for (const [index, part] of parts.entries()) {
      const holder = Object(value);
      if (!Object.hasOwn(holder, part)) {
        const known = [...Object.keys(holder), ...(index === 0 ? this.helpers : [])];
        this.report(loc.start, `unknown variable ${show(original)}`, suggest(part, known));
        return;
      }
      value = holder[part];
    }
  }
}

/** Hides Handlebars' trailing options argument from the helpers, and locates their errors. */
function guarded(helpers: Helpers, template: Template): Record<string, Handlebars.HelperDelegate> {
  const guard =
    (name: string, helper: Helpers[string]) =>
    (...values: unknown[]) => {
      const { loc } = values.pop() as { loc: { start: Position } };
      try {
        if (values.length === 0 || values.includes(undefined)) throw new Error("an argument is missing or unknown");
        return helper(...(values as never[]));
      } catch (error) {
        throw new SpecError([problemAt(template, loc.start, `${name}: ${messageOf(error)}`, "Correct its arguments.")]);
      }
    };
  return Object.fromEntries(Object.entries(helpers).map(([name, helper]) => [name, guard(name, helper)]));
}

function asSpecError(template: Template, error: unknown): SpecError {
  const text = messageOf(error);
  const { lineNumber, column = 0 } = error as { lineNumber?: number; column?: number };
  const line = lineNumber ?? Number(/on line (\d+)/.exec(text)?.[1] ?? 1);
  const cause = (text.split("\n").at(-1) ?? "").replace(/ - \d+:\d+$/, "");
  if (cause.endsWith("got 'EOF'")) {
    const fix = "Close each {{#name}} with {{/name}}.";
    return new SpecError([problemAt(template, { line, column }, "invalid template: it ends inside a block", fix)]);
  }
  const fix = "Correct the Handlebars syntax. Write \\{{ for two literal braces.";
  return new SpecError([problemAt(template, { line, column }, `invalid template: ${cause}`, fix)]);
}

function problemAt({ file, text }: Template, { line, column }: Position, message: string, fix: string): Problem {
  return { location: locationAtLine(file, text, line, column + 1), message, fix };
}
