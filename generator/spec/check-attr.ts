import { reservedAttributes } from "../features/common-attributes.js";
import { ATTR_OPTIONS } from "./builders.js";
import { checkIdentifier, type Objection } from "./names.js";
import type { Finding, SpecPath } from "./source.js";
import { show, suggest } from "./suggest.js";
import type { Attr, AttrType, Definition, Value } from "./types.js";

type Test = (value: unknown) => boolean;

const isText: Test = (value) => typeof value === "string";
const isLabel: Test = (value) =>
  typeof value === "string" &&
  /^(?=.)[^:\\\p{Cc}]*(:[^:\\\p{Cc}]+)?$/u.test(value) &&
  !/\/\/|\/$|\/:/.test(value.replace(/^(@[^/]*)?\/\//, ""));
const isInt: Test = (value) => typeof value === "number" && (value | 0) === value;
const listOf =
  (test: Test): Test =>
  (value) =>
    Array.isArray(value) && value.every(test);
const dictOf =
  (test: Test): Test =>
  (value) =>
    typeof value === "object" && value !== null && !Array.isArray(value) && Object.values(value).every(test);

const VALUE_TESTS: Record<AttrType, [Test, example: string]> = {
  any: [() => true, ""],
  bool: [(value) => typeof value === "boolean", "true"],
  int: [isInt, "42 (32 bits at most)"],
  int_list: [listOf(isInt), "[1, 2]"],
  label: [isLabel, '"//pkg:target"'],
  label_keyed_string_dict: [
    (value) => dictOf(isText)(value) && Object.keys(Object(value)).every(isLabel),
    '{"//pkg:target": "text"}',
  ],
  label_list: [listOf(isLabel), '["//pkg:target"]'],
  label_list_dict: [dictOf(listOf(isLabel)), '{"key": ["//pkg:target"]}'],
  output: [() => false, ""],
  output_list: [() => false, ""],
  string: [isText, '"text", in quotes'],
  string_dict: [dictOf(isText), '{"key": "text"}'],
  string_keyed_label_dict: [dictOf(isLabel), '{"key": "//pkg:target"}'],
  string_list: [listOf(isText), '["text"]'],
  string_list_dict: [dictOf(listOf(isText)), '{"key": ["text"]}'],
};

export function checkDefault({ type, values }: Attr, value: Value): Objection {
  const [fits, example] = VALUE_TESTS[type];
  if (type.startsWith("output")) return { message: "an output cannot have a default", fix: "Remove it." };
  if (!fits(value)) return { message: `${show(value)} is not of type ${type}`, fix: `Write a value like ${example}.` };
  if (values && !values.includes(value as string)) {
    return { message: `${show(value)} is not among its values`, fix: suggest(String(value), values.map(String)) };
  }
  return undefined;
}

export function checkAttr(owner: Definition, name: string, attr: Attr, path: SpecPath): Finding[] {
  const findings: Finding[] = [];
  const report = (at: SpecPath, objection: Objection, key = false) =>
    objection && findings.push({ path: [...path, ...at], key, ...objection });
  const isParameter = owner.kind === "macro" || owner.kind === "struct";

  report([], checkIdentifier(name), true);
  if (isParameter ? name === "kwargs" : reservedAttributes(owner).includes(name)) {
    report([], { message: `${show(name)} is built in`, fix: "Remove it, or choose another name." }, true);
  }
  if (attr.type === "any" && !isParameter) {
    report(["type"], { message: "only a macro takes the type any", fix: "Use one of Bazel's attribute types." });
  }
  if (attr.default !== undefined) {
    const conflict = { message: "a mandatory attribute has no default", fix: "Remove one of the two." };
    report(["default"], attr.mandatory ? conflict : checkDefault(attr, attr.default));
  } else if (name.startsWith("_") && owner.kind === "rule") {
    report([], { message: `the private attribute ${show(name)} has no default`, fix: "Give it one." }, true);
  }

  const allowed: string[] = ["type", "doc", "default", "mandatory", ...ATTR_OPTIONS[attr.type]];
  for (const option of Object.keys(attr).filter((key) => !allowed.includes(key))) {
    report([option], { message: `type ${attr.type} takes no ${option}`, fix: suggest(option, allowed) }, true);
  }
  if (attr.values?.some((value) => !VALUE_TESTS[attr.type][0](value))) {
    report(["values"], { message: `not every value is of type ${attr.type}`, fix: "Correct the list." });
  }
  if (attr.executable && !attr.cfg && owner.kind === "rule") {
    report(["executable"], { message: "an executable attribute needs cfg", fix: 'Add cfg: "exec" or "target".' });
  }
  if (attr.allow_files !== undefined && attr.allow_single_file !== undefined) {
    report(["allow_files"], { message: "allow_single_file is set too", fix: "Keep one." });
  }
  for (const option of ["providers", "aspects"] as const) {
    for (const symbol of attr[option] ?? []) report([option], checkSymbol(symbol));
  }
  return findings;
}

/** A dotted name such as `platform_common.ToolchainInfo`, which reaches the output unquoted. */
export function checkSymbol(symbol: string): Objection {
  return symbol.split(".").map(checkIdentifier).find(Boolean);
}
