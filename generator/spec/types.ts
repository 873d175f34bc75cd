/** The shape of a spec. TypeScript, YAML and JSON specs share it. */

export type Value = null | boolean | number | string | readonly Value[] | { readonly [key: string]: Value };

type Dict<T> = Readonly<Record<string, T>>;

/** The value that each attribute type holds. `any` is for macros, whose parameters Bazel does not type. */
export interface AttrValues {
  any: Value;
  bool: boolean;
  int: number;
  int_list: readonly number[];
  label: string;
  label_keyed_string_dict: Dict<string>;
  label_list: readonly string[];
  label_list_dict: Dict<readonly string[]>;
  output: never;
  output_list: never;
  string: string;
  string_dict: Dict<string>;
  string_keyed_label_dict: Dict<string>;
  string_list: readonly string[];
  string_list_dict: Dict<readonly string[]>;
}

export type AttrType = keyof AttrValues;

/** Options carry the names that they have in Bazel's `attr` module. */
export interface AttrOptions<T = Value> {
  doc?: string;
  default?: T;
  mandatory?: boolean;
  values?: readonly (string | number)[];
  allow_empty?: boolean;
  allow_files?: boolean | readonly string[];
  allow_single_file?: boolean | readonly string[];
  executable?: boolean;
  cfg?: "exec" | "target";
  /** Symbols that the template defines or loads. */
  providers?: readonly string[];
  /** Symbols that the template defines or loads. */
  aspects?: readonly string[];
}

export interface Attr extends AttrOptions {
  type: AttrType;
}

export interface Signature {
  doc?: string;
  attrs?: Dict<Attr>;
}

export interface FunctionSignature extends Signature {
  /** Describes `**kwargs`. Without it the function takes none. */
  kwargs?: string;
  /** Describes the result. Without it the function returns none. */
  returns?: string;
}

interface Named {
  name: string;
  doc?: string;
  /** Starlark for the reference page. */
  example?: string;
  /** The template that holds the behaviour, relative to the templates folder. */
  implementation: string;
}

export interface Rule extends Named, Signature {
  kind: "rule";
  test?: boolean;
  executable?: boolean;
  toolchains?: readonly string[];
  fragments?: readonly string[];
  /** Symbols that the template defines or loads. */
  provides?: readonly string[];
}

export interface RepositoryRule extends Named, Signature {
  kind: "repository_rule";
  environ?: readonly string[];
  local?: boolean;
  configure?: boolean;
}

export interface Macro extends Named, FunctionSignature {
  kind: "macro";
  /** False for a macro that takes no `name`. */
  named?: boolean;
}

export interface ModuleExtension extends Named {
  kind: "module_extension";
  tags?: Dict<Signature>;
  environ?: readonly string[];
  os_dependent?: boolean;
  arch_dependent?: boolean;
}

/** A group of functions and constants under one name, such as `integration_test_utils`. */
export interface Struct extends Named {
  kind: "struct";
  /** Each constant's documentation. The template defines `_NAME`. */
  constants?: Dict<string>;
  functions?: Dict<FunctionSignature>;
}

export type Definition = Rule | RepositoryRule | Macro | ModuleExtension | Struct;

export type FeatureName =
  | "integration_tests"
  | "bazel_binaries"
  | "local_patched_repository"
  | "integration_testing_archives"
  | "source_tree"
  | "tools"
  | "python_test_base"
  | "java_test_base"
  | "example_tests"
  | "release_test"
  | "presubmit_tests"
  | "workspace_support";

export interface Maintainer {
  name?: string;
  email?: string;
  github?: string;
  github_user_id?: number;
}

export interface ModuleSpec {
  name?: string;
  version?: string;
  /** `OWNER/REPO` on GitHub, where releases are published. */
  repository?: string;
  homepage?: string;
  maintainers?: readonly Maintainer[];
  compatibility_level?: number;
}

/** A file of the ruleset that declares nothing, such as a script. A `BUILD.bazel` is added to the generated one. */
export interface FileSpec {
  path: string;
  template: string;
  executable?: boolean;
}

export interface RulesetSpec {
  $schema?: string;
  module?: ModuleSpec;
  /** Default: all. What a feature needs comes along. */
  features?: readonly FeatureName[];
  /** New defaults for every test macro that has the attribute. An entry in `defaults` wins. */
  test_defaults?: Dict<Value>;
  /** New defaults, by rule (or `extension.tag`, or `struct.function`) and attribute. */
  defaults?: Dict<Dict<Value>>;
  /** Base URLs that serve Bazel as `BASE/VERSION/FILE`, tried before the official host. */
  downloads?: { mirrors?: readonly string[] };
  /** The version of each module that your own templates load from. */
  dependencies?: Dict<string>;
  /** A folder, relative to the spec. Its files override the built-in templates of the same name. */
  templates?: string;
  /** Names that templates may use though the generator does not know them, such as those that a later Bazel adds. */
  allowed_names?: readonly string[];
  rules?: readonly Definition[];
  files?: readonly FileSpec[];
}
