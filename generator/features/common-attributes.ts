/** Attributes that Bazel gives to every rule, test or repository rule. */
import { attr } from "../spec/builders.js";
import type { Definition } from "../spec/types.js";

/** The macros take these in `**kwargs`, and a spec may give them defaults. */
export const RULE_ATTRIBUTES = {
  compatible_with: attr.label_list(),
  deprecation: attr.string(),
  exec_compatible_with: attr.label_list(),
  exec_properties: attr.string_dict(),
  features: attr.string_list(),
  tags: attr.string_list(),
  target_compatible_with: attr.label_list(),
  testonly: attr.bool(),
  toolchains: attr.label_list(),
  visibility: attr.label_list(),
};

const EXECUTABLE_ATTRIBUTES = { ...RULE_ATTRIBUTES, args: attr.string_list() };

export const TEST_ATTRIBUTES = {
  ...EXECUTABLE_ATTRIBUTES,
  flaky: attr.bool(),
  local: attr.bool(),
  shard_count: attr.int(),
};

const words = (text: string) => text.split(/\s+/);

const WITHOUT_DEFAULTS = words(
  "name applicable_licenses aspect_hints package_metadata restricted_to transitive_configs",
);

/** The names that a spec cannot declare, since Bazel does. */
export function reservedAttributes(owner: Definition): string[] {
  if (owner.kind === "repository_rule") return ["name", "repo_mapping"];
  if (owner.kind !== "rule") return [];
  if (owner.test) return [...WITHOUT_DEFAULTS, ...Object.keys(TEST_ATTRIBUTES), "size", "timeout"];
  return [...WITHOUT_DEFAULTS, ...Object.keys(owner.executable ? EXECUTABLE_ATTRIBUTES : RULE_ATTRIBUTES)];
}

// What else `dir(ctx.attr)` and `dir(repository_ctx.attr)` show in Bazel 7.
const INTERNAL = words(`_action_listener _config_dependencies expect_failure generator_function generator_location
  generator_name to_json to_proto`);
const INTERNAL_TO_EXECUTABLES = words("_is_executable output_licenses");
const INTERNAL_TO_TESTS = words(`_collect_coverage_script _coverage_report_generator _coverage_support _is_executable
  _run_under _test_runtime _test_setup_script _test_wrapper _xml_generator_script _xml_writer`);
const INTERNAL_TO_REPOSITORIES = words(`_configure _environ _original_name applicable_licenses aspect_hints
  compatible_with deprecation features restricted_to tags testonly transitive_configs visibility`);

/** The names that an implementation may read though its spec does not declare them. */
export function implicitAttributes(owner: Definition): string[] {
  const common = [...reservedAttributes(owner), ...INTERNAL];
  if (owner.kind === "repository_rule") return [...common, ...INTERNAL_TO_REPOSITORIES];
  if (owner.kind !== "rule") return [];
  return [...common, ...(owner.test ? INTERNAL_TO_TESTS : owner.executable ? INTERNAL_TO_EXECUTABLES : [])];
}
