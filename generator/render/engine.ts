/** Handlebars, strict, with our quoting helpers and errors that point into the template. */
import Handlebars from "handlebars";
import { locationAtLine, messageOf, type Problem, SpecError } from "../errors.js";
import { show, suggest } from "../spec/suggest.js";
import type { Template, Templates } from "../spec/templates.js";
import type { Value } from "../spec/types.js";
import { markdown, markdownCode, shell, starlark } from "./quote.js";
import type { Tracer } from "./trace.js";
import { type Position, VariableCheck } from "./variable-check.js";

export type Helpers = Record<string, (...values: never[]) => unknown>;

function asText(value: Value): string {
  if (typeof value === "object" && value !== null) throw new Error(`${show(value)} is not text`);
  return String(value);
}

const ofOne =
  (quote: (value: Value) => string) =>
  (value: Value, ...more: Value[]) => {
    if (more.length > 0) throw new Error("it takes one argument");
    return quote(value);
  };

const QUOTING_HELPERS: Helpers = {
  starlark: ofOne(starlark),
  shell: ofOne((value) => shell(asText(value))),
  markdown: ofOne((value) => markdown(asText(value))),
  code: ofOne((value) => markdownCode(asText(value))),
  json: ofOne((value) => JSON.stringify(value)),
  concat: (...values: Value[]) => values.map(asText).join(""),
};

const BLOCK_HELPERS = ["if", "unless", "each", "with", "lookup"];
const OPTIONS = { strict: true, noEscape: true };

const handlebars = Handlebars.create();
const compiledTemplates = new WeakMap<Template, { syntax: hbs.AST.Program; run: HandlebarsTemplateDelegate }>();

export class Engine {
  /** With a `tracer`, the output carries its marks. */
  constructor(
    private readonly templates: Templates,
    private readonly tracer?: Tracer,
  ) {}

  /** Throws a `SpecError` with every unknown variable, or else the first other mistake. `used` gains the partials. */
  render(
    template: Template,
    context: object,
    ownHelpers: Helpers,
    used: Set<Template>,
    including: readonly Template[] = [],
  ): string {
    const helpers = { ...QUOTING_HELPERS, ...ownHelpers };
    const { syntax, run } = this.tracer ? compileMarked(template, this.tracer) : compile(template);
    const partials: Record<string, HandlebarsTemplateDelegate> = {};
    const problems: Problem[] = [];
    const report = (at: Position, message: string, fix: string) => problems.push(problemAt(template, at, message, fix));

    new VariableCheck(context, [...Object.keys(helpers), ...BLOCK_HELPERS], report, (name, at) => {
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

function compileMarked(template: Template, tracer: Tracer) {
  const marked = handlebars.parseWithoutProcessing(template.text);
  tracer.mark(template, marked);
  return { syntax: compile(template).syntax, run: handlebars.compile(marked, OPTIONS) };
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
  const cause = text.startsWith("Lexical")
    ? "a comment or {{ is never closed"
    : (text.split("\n").at(-1) ?? "").replace(/ - \d+:\d+$/, "");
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
