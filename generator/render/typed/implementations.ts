/** Holds each `_impl` to its spec: its parameters, and the attributes and tags that it reads. */
import type { Problem } from "../../errors.js";
import type { Objection } from "../../spec/names.js";
import type { Member } from "../../spec/ruleset.js";
import type { Definition } from "../../spec/types.js";
import type { Program } from "../../starlark/program.js";
import type { Callable, Shape } from "../../starlark/values.js";
import { type Entry, findWrongReads, type WrongRead } from "../../starlark/wrong-reads.js";
import { functionsOf } from "../declarations.js";
import { contextOf } from "./contexts.js";
import { checkTakesContext, checkTakesKeywords } from "./parameters.js";
import { programOf, type Sources } from "./sources.js";

const USUAL_PARAMETER: Partial<Record<Definition["kind"], string>> = {
  repository_rule: "rctx",
  module_extension: "mctx",
};

export function checkImplementations(
  sources: Sources,
  members: readonly Member[],
  allowedNames: readonly string[],
): Problem[] {
  const program = programOf(sources);
  const problems: Problem[] = [];
  const entries: Entry[] = [];
  const report = (path: string, at: number, objection: Objection) =>
    objection && problems.push({ location: sources.get(path)?.locate(at), ...objection });

  for (const { definition, path } of members) {
    const context = contextOf(definition, allowedNames);
    for (const [name, { signature }] of context ? [[definition.name, {}] as const] : functionsOf(definition)) {
      const symbol = `_${name}_impl`;
      const implementation = calledByDeclaration(sources, program, path, symbol);
      if (!implementation) continue;
      const { file, node } = implementation;
      const objection = signature
        ? checkTakesKeywords(symbol, node.parameters, signature)
        : checkTakesContext(symbol, node.parameters, USUAL_PARAMETER[definition.kind] ?? "ctx");
      report(file.path, node.at, objection);
      if (context && !objection) entries.push({ implementation, context });
    }
  }

  const sharers = contextsByTemplate(sources, entries);
  for (const read of findWrongReads(program, entries)) {
    const location = sources.get(read.file.path)?.locate(read.at);
    if (read.isConditional && isForAnother(read, sharers.get(location?.file))) continue;
    problems.push({ location, message: read.message, fix: read.fix });
  }
  return problems;
}

/** After `{{def}}` nothing calls an `_impl`, so a function of that name is the template's own business. */
function calledByDeclaration(sources: Sources, program: Program, path: string, symbol: string): Callable | undefined {
  const { file, draft } = sources.get(path) ?? {};
  const start = draft?.declaration?.at;
  if (!file?.isComplete || start === undefined) return undefined;
  if (!file.uses.some(({ name, at }) => name === symbol && at >= start)) return undefined;
  const value = program.global(file, symbol);
  return value?.kind === "function" ? value : undefined;
}

/** For each template file, the contexts of the definitions that it is rendered into. */
function contextsByTemplate(sources: Sources, entries: readonly Entry[]): Map<string | undefined, Shape[]> {
  const contexts = new Map<string | undefined, Shape[]>();
  for (const { implementation, context } of entries) {
    const { template, partials = [] } = sources.get(implementation.file.path)?.draft ?? {};
    for (const { file } of template ? [template, ...partials] : []) {
      if (!contexts.get(file)?.push(context)) contexts.set(file, [context]);
    }
  }
  return contexts;
}

/** A template that several definitions share may read, on a condition, what only one of them declares. */
function isForAnother({ entry, field }: WrongRead, sharers: readonly Shape[] = []): boolean {
  return sharers.some((context) => context !== entry.context && mentions(context, field));
}

function mentions({ fields }: Shape, field: string): boolean {
  return [...fields].some(([name, value]) => {
    const inner = value?.kind === "list" ? value.item : value;
    return name === field || (inner?.kind === "shape" && mentions(inner, field));
  });
}
