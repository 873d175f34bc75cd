/** Signatures and docstrings of macros and struct functions. */
import { attr } from "../spec/builders.js";
import type { PresetSignature } from "../spec/ruleset.js";
import type { Attr, FunctionSignature, Macro } from "../spec/types.js";
import { docstring, starlark } from "./quote.js";

const INDENT = "    ";
const WIDTH = 108;
const NAME = attr.string({ doc: "A unique name for this target.", mandatory: true });

/** A macro's signature with `name` in front. */
export function signatureOf(macro: Macro): FunctionSignature {
  const hasName = macro.named === false || Object.hasOwn(macro.attrs ?? {}, "name");
  return hasName ? macro : { ...macro, attrs: { name: NAME, ...macro.attrs } };
}

/** The `def` line, the docstring and any defaults for `**kwargs`. The body follows in the template. */
export function functionHeader(name: string, signature: PresetSignature): string {
  const parameters = parameterList(signature);
  const oneLine = `def ${name}(${parameters.join(", ")}):`;
  const header =
    oneLine.length <= WIDTH ? oneLine : `def ${name}(\n${parameters.map((p) => INDENT + INDENT + p).join(",\n")}):`;
  const presets = Object.entries(signature.presets ?? {}).map(
    ([key, { default: value = null }]) => `kwargs.setdefault(${starlark(key)}, ${starlark(value)})`,
  );
  return [header, docstring(functionDoc(name, signature), INDENT), ...presets].join(`\n${INDENT}`);
}

/** A whole function, which hands its arguments to `implementation` by keyword. */
export function forwardingFunction(name: string, signature: FunctionSignature, implementation: string): string {
  const result = signature.returns === undefined ? "" : "return ";
  return `${functionHeader(name, signature)}\n${INDENT}${result}${implementation}(${keywordArguments(signature).join(", ")})`;
}

/** The arguments that pass a function's parameters on, all but those in `except`. */
export function keywordArguments({ attrs = {}, kwargs }: FunctionSignature, except: readonly string[] = []): string[] {
  const forwarded = Object.keys(attrs).flatMap((name) => (except.includes(name) ? [] : `${name} = ${name}`));
  return kwargs === undefined ? forwarded : [...forwarded, "**kwargs"];
}

function parameterList({ attrs = {}, kwargs }: FunctionSignature): string[] {
  const parameters: string[] = [];
  let afterOptional = false;
  for (const [name, { mandatory, default: value = null }] of Object.entries(attrs)) {
    // Only a keyword-only parameter may be required after an optional one.
    if (mandatory && afterOptional && !parameters.includes("*")) parameters.push("*");
    afterOptional ||= !mandatory;
    parameters.push(mandatory ? name : `${name} = ${starlark(value)}`);
  }
  return kwargs === undefined ? parameters : [...parameters, "**kwargs"];
}

function functionDoc(name: string, { doc, attrs = {}, kwargs, returns }: FunctionSignature): string {
  const [summary = "", ...paragraphs] = (doc?.trim() || `Declares ${name}.`).split(/\n\s*\n/);
  const describe = (parameter: Attr) => parameter.doc?.trim() || `A value of type ${parameter.type}.`;
  const args = Object.entries(attrs).map(([key, parameter]) => `${key}: ${describe(parameter)}`);
  if (kwargs !== undefined) args.push(`**kwargs: ${kwargs}`);

  const sections = [summary.replace(/\s+/g, " "), ...paragraphs];
  if (args.length > 0) sections.push(["Args:", ...args.map((arg) => wrap(arg, INDENT, INDENT + INDENT))].join("\n"));
  if (returns !== undefined) sections.push(`Returns:\n${wrap(returns, INDENT, INDENT)}`);
  return sections.join("\n\n");
}

function wrap(text: string, firstIndent: string, indent: string): string {
  const [first = "", ...words] = text.trim().split(/\s+/);
  const lines = [firstIndent + first];
  for (const word of words) {
    const last = lines.length - 1;
    if (`${lines[last]} ${word}`.length > WIDTH) lines.push(indent + word);
    else lines[last] += ` ${word}`;
  }
  return lines.join("\n");
}
