import { expect, it } from "vitest";
import { PRIVATE } from "../../features/feature.js";
import { RELEASED } from "./released.js";
import { moveOf, relocate } from "./relocate.js";

const move = moveOf("integration_tests/step.bzl.hbs");
const GLOBS = `//${PRIVATE}/shared:globs`;

it.each([
  ['load(":globs.bzl", "globs")', `load("${GLOBS}.bzl", "globs")`],
  ["load(\n    'globs.bzl',\n    'globs')", `load(\n    '${GLOBS}.bzl',\n    'globs')`],
  ['{{#if x}}Label(":globs"){{/if}}', `{{#if x}}Label("${GLOBS}"){{/if}}`],
  ['attr.label(default = ":globs.bzl")', `attr.label(default = "${GLOBS}.bzl")`],
  [`"@{{module.name}}//${PRIVATE}:globs.bzl"`, `"@{{module.name}}${GLOBS}.bzl"`],
  [`rlocation x/${PRIVATE}/prepare_bazel.sh`, `rlocation x/${PRIVATE}/bazel_binaries/prepare_bazel.sh`],
  ['load(":mine.bzl", "X")', `load("//${PRIVATE}:mine.bzl", "X")`],
])("relocates %j", (text, expected) => {
  expect(relocate(text, move)).toBe(expected);
});

it.each([
  'load(":step_checks.bzl", "step_mistake")',
  `"//${PRIVATE}:default_test_runner.sh"`,
  `"//${PRIVATE}/source_tree:source_tree.bzl"`,
  'native.alias(name = "a", actual = ":globs")',
  `rctx.file("BUILD", 'load(":globs.bzl", "x")')`,
  '_BUILD = """\nload(":defs.bzl", "x")\n"""',
])("leaves %j", (text) => {
  expect(relocate(text, move)).toBe(text);
});

it("changes nothing but the loads in the release's own templates", () => {
  const withoutLoads = (text) => text.replace(/^load\(".*$/gm, "");
  for (const [name, { text }] of RELEASED) {
    expect(withoutLoads(relocate(text, moveOf(name))), name).toBe(withoutLoads(text));
  }
});
