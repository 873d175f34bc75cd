/** The Starlark that declares a definition, below the behaviour from its template. */
import type { Attr, Definition, FunctionSignature, Signature, Value } from "../spec/types.js";
import { forwardingFunction, signatureOf } from "./functions.js";
import { docstring, starlark } from "./quote.js";

type Arguments = Record<string, string | undefined>;

export interface StarlarkFunction {
  /** The name in the file: the macro's own, or a struct function's with an underscore. */
  symbol: string;
  signature: FunctionSignature;
}

/** The functions of a definition, by the name that `{{def}}` takes. */
export function functionsOf(definition: Definition): Map<string, StarlarkFunction> {
  if (definition.kind === "macro") {
    return new Map([[definition.name, { symbol: definition.name, signature: signatureOf(definition) }]]);
  }
  const functions = definition.kind === "struct" ? Object.entries(definition.functions ?? {}) : [];
  return new Map(functions.map(([name, signature]) => [name, { symbol: `_${name}`, signature }]));
}

/** `written` names the functions whose bodies the template gave. */
export function declare(definition: Definition, written: ReadonlySet<string>): string {
  const forwarded = [...functionsOf(definition)].filter(([name]) => !written.has(name));
  const blocks = forwarded.map(([name, { symbol, signature }]) =>
    forwardingFunction(symbol, signature, `_${name}_impl`),
  );

  if (definition.kind === "struct") {
    const constants = Object.keys(definition.constants ?? {});
    const fields = [...constants, ...Object.keys(definition.functions ?? {})].map((name) => [name, `_${name}`]);
    blocks.push(`${definition.name} = ${call("struct", Object.fromEntries(fields))}`);
  } else if (definition.kind !== "macro") {
    const implementation = `_${definition.name}_impl`;
    const rest = argumentsOf(definition);
    blocks.push(`${definition.name} = ${call(definition.kind, { implementation, doc: docOf(definition), ...rest })}`);
  }
  return blocks.join("\n\n");
}

function argumentsOf(definition: Exclude<Definition, { kind: "macro" | "struct" }>): Arguments {
  switch (definition.kind) {
    case "rule":
      return {
        attrs: attrDict(definition, false),
        ...literals(definition, ["executable", "fragments", "test", "toolchains"]),
        provides: symbols(definition.provides),
      };
    case "repository_rule":
      return { attrs: attrDict(definition, true), ...literals(definition, ["configure", "environ", "local"]) };
    case "module_extension": {
      const tagClass = (tag: Signature) => call("tag_class", { doc: docOf(tag), attrs: attrDict(tag, true) });
      return {
        tag_classes: dict(definition.tags, tagClass),
        ...literals(definition, ["arch_dependent", "environ", "os_dependent"]),
      };
    }
  }
}

function attrDict({ attrs }: Signature, isFetchTime: boolean): string | undefined {
  return dict(attrs, (attr) => attrCall(attr, isFetchTime));
}

function attrCall(attr: Attr, isFetchTime: boolean): string {
  // That type came with Bazel 7.4. Before it, code that runs at fetch time can take the labels as strings.
  const hasFallback = attr.type === "string_keyed_label_dict" && isFetchTime;
  if (hasFallback) {
    const callee = `getattr(attr, ${starlark(attr.type)}, attr.string_dict)`;
    return call(callee, { doc: docOf(attr), ...literals(attr, ["default", "mandatory", "allow_empty"]) });
  }
  return call(`attr.${attr.type}`, {
    doc: docOf(attr),
    ...literals(attr, ["default", "mandatory", "values", "allow_empty"]),
    ...literals(attr, ["allow_files", "allow_single_file", "executable", "cfg"]),
    providers: symbols(attr.providers),
    aspects: symbols(attr.aspects),
  });
}

function docOf({ doc }: { doc?: string }): string | undefined {
  return doc?.includes("\n") ? docstring(doc.trim()) : literal(doc);
}

function literal(value: Value | undefined): string | undefined {
  return value === undefined ? undefined : starlark(value);
}

function literals<Key extends string>(source: { [K in Key]?: Value }, keys: readonly Key[]): Arguments {
  return Object.fromEntries(keys.map((key) => [key, literal(source[key])]));
}

function symbols(names: readonly string[] | undefined): string | undefined {
  return names && `[${names.join(", ")}]`;
}

function dict<T>(entries: Readonly<Record<string, T>> | undefined, render: (entry: T) => string): string | undefined {
  const lines = Object.entries(entries ?? {}).map(([key, entry]) => `${starlark(key)}: ${render(entry)},\n`);
  return lines.length > 0 ? `{\n${lines.join("")}}` : undefined;
}

/** One argument to a line. buildifier indents it. */
export function call(callee: string, args: Arguments): string {
  const lines = Object.entries(args).flatMap(([name, code]) => (code === undefined ? [] : `${name} = ${code},\n`));
  return lines.length > 0 ? `${callee}(\n${lines.join("")})` : `${callee}()`;
}
