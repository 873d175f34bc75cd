/** The reference pages in the ruleset's `docs/`. */
import { basename } from "node:path/posix";
import type { Member, PresetSignature } from "../spec/ruleset.js";
import { signaturesOf } from "../spec/signatures.js";
import type { Attr, Definition } from "../spec/types.js";
import { signatureOf } from "./functions.js";
import { labelOf } from "./labels.js";
import { markdown, markdownBlock, markdownCode, markdownTable, starlark } from "./quote.js";

/** Not README.md, which a rule named `readme` would collide with where file names ignore case. */
export const REFERENCE_INDEX = "docs/all-rules.md";

export function referencePages(moduleName: string, members: readonly Member[]): [string, string][] {
  const exported = members.filter((member) => member.exportedFrom.length > 0);
  const rows = exported.map((member) => [
    `[${markdownCode(member.definition.name)}](${pageOf(member)})`,
    member.definition.kind.replace("_", " "),
    markdown(member.definition.doc?.split(/\n\s*\n/)[0] ?? ""),
  ]);
  const index = `# ${markdownCode(moduleName)} reference\n\n${markdownTable(["Name", "Kind", "Purpose"], rows)}\n`;
  return [
    [REFERENCE_INDEX, index],
    ...exported.map((member): [string, string] => [`docs/${pageOf(member)}`, page(moduleName, member, exported)]),
  ];
}

function pageOf({ path }: Member): string {
  return `${basename(path, ".bzl")}.md`;
}

/** The other definitions from `file` that an example calls, and so has to load. */
function companions({ name, example }: Definition, file: string, exported: readonly Member[]): string[] {
  if (!example) return [];
  const called = new Set(example.match(/(?<![\w.])\w+(?=(\.\w+)?\()/g));
  return exported
    .filter((other) => other.definition.name !== name && called.has(other.definition.name))
    .filter((other) => other.exportedFrom.includes(file) && !example.includes(starlark(other.definition.name)))
    .map((other) => other.definition.name);
}

function page(
  moduleName: string,
  { definition, exportedFrom: [file = ""] }: Member,
  exported: readonly Member[],
): string {
  const label = `@${moduleName}${labelOf(file)}`;
  const blocks = [
    `# ${markdownCode(definition.name)}`,
    markdown(definition.doc ?? ""),
    markdownBlock(
      "starlark",
      [usage(definition, label, companions(definition, file, exported)), definition.example ?? ""].join("\n\n"),
    ),
  ];
  if (definition.kind === "struct" && definition.constants) {
    const rows = Object.entries(definition.constants).map(([name, doc]) => [markdownCode(name), markdown(doc)]);
    blocks.push(markdownTable(["Constant", "Meaning"], rows));
  }
  for (const { name, path, signature } of signaturesOf(definition)) {
    if (path.length > 0) blocks.push(`## ${markdownCode(name)}`, markdown(signature.doc ?? ""));
    blocks.push(attrTable(definition.kind === "macro" ? signatureOf(definition) : signature));
    if (signature.returns) blocks.push(`Returns: ${markdown(signature.returns)}`);
  }
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}

function usage({ kind, name }: Definition, label: string, alsoLoaded: readonly string[]): string {
  const args = `${starlark(label)}, ${starlark(name)}`;
  if (kind === "module_extension") return `${name} = use_extension(${args})`;
  if (kind === "repository_rule") return `${name} = use_repo_rule(${args})`;
  return `load(${[args, ...alsoLoaded.map((other) => starlark(other))].join(", ")})`;
}

function attrTable({ attrs, presets, kwargs }: PresetSignature): string {
  const rows = Object.entries({ ...attrs, ...presets })
    .filter(([name]) => !name.startsWith("_"))
    .map(([name, attr]) => [markdownCode(name), attr.type.replaceAll("_", " "), defaultOf(attr), describe(attr)]);
  if (kwargs !== undefined) rows.push([markdownCode("**kwargs"), "", "", markdown(kwargs)]);
  return rows.length > 0 ? markdownTable(["Attribute", "Type", "Default", "Meaning"], rows) : "";
}

function defaultOf(attr: Attr): string {
  if (attr.mandatory) return "required";
  return attr.default === undefined ? "" : markdownCode(starlark(attr.default));
}

function describe({ doc = "", values }: Attr): string {
  const choices = values?.map((value) => markdownCode(starlark(value))).join(", ");
  return markdown(doc) + (choices ? ` One of ${choices}.` : "");
}
