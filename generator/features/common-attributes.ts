/** Attributes that Bazel gives to every rule or test. The macros take them in `**kwargs`. */
import { attr } from "../spec/builders.js";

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

export const TEST_ATTRIBUTES = {
  ...RULE_ATTRIBUTES,
  args: attr.string_list(),
  flaky: attr.bool(),
  local: attr.bool(),
  shard_count: attr.int(),
};
