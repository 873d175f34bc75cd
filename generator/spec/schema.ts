import { z } from "zod";
import { FEATURE_NAMES } from "../features/index.js";
import { ATTR_OPTIONS } from "./builders.js";
import type { AttrType, RulesetSpec } from "./types.js";

const text = z.string();
const texts = z.array(text);
const flag = z.boolean();
const dict = <T extends z.ZodType>(value: T) => z.record(text, value);
const value = z.json();

/** An object with the `required` keys, any of the `optional` ones, and no others. */
function shape<R extends z.ZodRawShape, O extends z.ZodRawShape>(required: R, optional: O) {
  const keys = { ...required, ...z.object(optional).partial().shape };
  // The message carries the known keys, from which the validator picks a suggestion.
  const error = (issue: z.core.$ZodRawIssue) =>
    issue.code === "unrecognized_keys" ? Object.keys(keys).join(" ") : undefined;
  return z.strictObject(keys, { error });
}

const attr = shape(
  { type: z.enum(Object.keys(ATTR_OPTIONS) as AttrType[]) },
  {
    doc: text,
    default: value,
    mandatory: flag,
    values: z.array(z.union([text, z.int32()])),
    allow_empty: flag,
    allow_files: z.union([flag, texts]),
    allow_single_file: z.union([flag, texts]),
    executable: flag,
    cfg: z.enum(["exec", "target"]),
    providers: texts,
    aspects: texts,
  },
).meta({ id: "attribute" });

const signature = { doc: text, attrs: dict(attr) };
const functionSignature = { ...signature, kwargs: text, returns: text };

function definition<Kind extends string, O extends z.ZodRawShape>(kind: Kind, options: O) {
  return shape({ kind: z.literal(kind), name: text, implementation: text }, { doc: text, example: text, ...options });
}

const definitions = [
  definition("rule", {
    ...signature,
    test: flag,
    executable: flag,
    toolchains: texts,
    fragments: texts,
    provides: texts,
  }),
  definition("repository_rule", { ...signature, environ: texts, local: flag, configure: flag }),
  definition("macro", { ...functionSignature, named: flag }),
  definition("module_extension", {
    tags: dict(shape({}, signature)),
    environ: texts,
    os_dependent: flag,
    arch_dependent: flag,
  }),
  definition("struct", { constants: dict(text), functions: dict(shape({}, functionSignature)) }),
] as const;

export const DEFINITION_KINDS: readonly string[] = definitions.map((option) => option.shape.kind.value);

const maintainer = shape({}, { name: text, email: text, github: text, github_user_id: z.int() });

export const specSchema = shape(
  {},
  {
    $schema: text,
    module: shape(
      {},
      {
        name: text.describe("The name that `bazel_dep` takes."),
        version: text.describe("`rulegen release --version` replaces it."),
        repository: text.describe("OWNER/REPO on GitHub, where releases are published."),
        homepage: text,
        maintainers: z.array(maintainer),
        compatibility_level: z.int32().min(0),
      },
    ),
    features: z.array(z.enum(FEATURE_NAMES)).describe("Default: all. What a feature needs comes along."),
    test_defaults: dict(value).describe(
      "New defaults for every test macro that has the attribute. An entry in defaults wins.",
    ),
    defaults: dict(dict(value)).describe("New defaults, by rule (or extension.tag) and attribute."),
    downloads: shape({}, { mirrors: texts.describe("Base URLs that serve Bazel as BASE/VERSION/FILE.") }),
    dependencies: dict(text).describe("The version of each module that your own templates load from."),
    templates: text.describe("A folder, relative to the spec, whose files override the built-in templates."),
    allowed_names: texts.describe("Names that templates may use though the generator does not know them."),
    rules: z.array(z.discriminatedUnion("kind", definitions)),
    files: z.array(shape({ path: text, template: text }, { executable: flag })),
  },
) satisfies z.ZodType<RulesetSpec>;

export function jsonSchema(): object {
  return { title: "bazel-rulegen ruleset spec", ...z.toJSONSchema(specSchema, { target: "draft-7" }) };
}
