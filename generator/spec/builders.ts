import type { Attr, AttrOptions, AttrType, AttrValues, Definition, RulesetSpec } from "./types.js";

/** Gives a spec its type. Export the result as the file's default. */
export function defineRuleset(spec: RulesetSpec): RulesetSpec {
  return spec;
}

type Of<Kind> = Extract<Definition, { kind: Kind }>;

function definitionBuilder<Kind extends Definition["kind"]>(kind: Kind) {
  return (options: Omit<Of<Kind>, "kind">) => ({ ...options, kind }) as Of<Kind>;
}

export const rule = definitionBuilder("rule");
export const repositoryRule = definitionBuilder("repository_rule");
export const macro = definitionBuilder("macro");
export const moduleExtension = definitionBuilder("module_extension");
export const struct = definitionBuilder("struct");

const FILES = ["allow_files", "providers", "aspects", "cfg"] as const;

/** What each type takes besides `doc`, `default` and `mandatory`. */
export const ATTR_OPTIONS = {
  any: [],
  bool: [],
  int: ["values"],
  int_list: ["allow_empty"],
  label: [...FILES, "allow_single_file", "executable"],
  label_keyed_string_dict: [...FILES, "allow_empty"],
  label_list: [...FILES, "allow_empty"],
  label_list_dict: [...FILES, "allow_empty"],
  output: [],
  output_list: ["allow_empty"],
  string: ["values"],
  string_dict: ["allow_empty"],
  string_keyed_label_dict: [...FILES, "allow_empty"],
  string_list: ["allow_empty"],
  string_list_dict: ["allow_empty"],
} as const satisfies Record<AttrType, readonly (keyof AttrOptions)[]>;

type OptionsOf<Type extends AttrType> = Pick<
  AttrOptions<AttrValues[Type]>,
  "doc" | "default" | "mandatory" | (typeof ATTR_OPTIONS)[Type][number]
>;

type AttrBuilders = { readonly [Type in AttrType]: (options?: OptionsOf<Type>) => Attr };

/** One builder for each of Bazel's attribute types, under the same name: `attr.label_list({ allow_files: true })`. */
export const attr = Object.fromEntries(
  Object.keys(ATTR_OPTIONS).map((type) => [type, (options = {}) => ({ ...options, type })]),
) as AttrBuilders;
