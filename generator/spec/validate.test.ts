import { expect, it } from "vitest";
import { renderRuleset } from "../pipeline.js";
import { generateFrom, mistakesIn } from "../testing/project.js";

const GOOD = "def _r_impl(ctx):\n    pass\n";
const rule = (more = "") =>
  `templates: t\nrules:\n  - kind: rule\n    name: r\n    implementation: r.bzl.hbs\n${more}\nfeatures: [source_tree]`;

it.each([
  ["a misspelt key", "modul: {}", '1:1 unknown key "modul" | Did you mean "module"?'],
  [
    "a misspelt feature",
    "features: [tools, source_tre]",
    '1:19 features[1]: unknown value "source_tre" | Did you mean "source_tree"?',
  ],
  [
    "a misspelt rule",
    "defaults:\n  source_tre: {}",
    '2:3 defaults: unknown rule "source_tre" | Did you mean "source_tree"?',
  ],
  [
    "a rule that was left out",
    "features: []\ndefaults:\n  source_tree: {}",
    '3:3 defaults: unknown rule "source_tree" | Add "source_tree" to features',
  ],
  [
    "a misspelt attribute",
    "defaults:\n  source_tree: {pth: x}",
    '2:17 defaults.source_tree: unknown attribute "pth" | Did you mean "path"?',
  ],
  [
    "a default of the wrong type",
    "defaults:\n  source_tree: {exclude: x}",
    '2:26 defaults.source_tree.exclude: "x" is not of type string_list',
  ],
  [
    "a default of the wrong type for what a macro passes on",
    "defaults:\n  script_test: {flaky: 1}",
    "2:24 defaults.script_test.flaky: 1 is not of type bool",
  ],
  [
    "a default for what a macro sets itself",
    "defaults:\n  script_test: {test_runner: ':r'}",
    '2:17 defaults.script_test: unknown attribute "test_runner"',
  ],
  [
    "a default outside the values",
    "defaults:\n  bazel_integration_test: {timeout: lng}",
    '2:37 defaults.bazel_integration_test.timeout: "lng" is not among its values | Did you mean "long"?',
  ],
  ["a module name", "module: {name: Acme}", '1:16 module.name: Bazel refuses "Acme" as a module name'],
  [
    "a dependency's name for the module",
    "module: {name: rules_shell}",
    "1:16 module.name: is also a dependency's name",
  ],
  ["a version", 'module: {version: "1..0"}', '1:19 module.version: Bazel refuses "1..0" as a version'],
  ["a number for text", "module: {version: 2}", "1:19 module.version: expected text, found 2 | Put it in quotes."],
  ["a mirror", "downloads: {mirrors: [example.com]}", '1:23 downloads.mirrors[0]: "example.com" is not a URL'],
  [
    "a password",
    "downloads: {mirrors: ['https://u:p@example.com']}",
    "1:23 downloads.mirrors[0]: the URL holds a password",
  ],
  [
    "a label with an empty folder",
    rule("    attrs: {a: {type: label, default: '//a//b'}}"),
    '6:39 rules[0].attrs.a.default: "//a//b" is not of type label',
  ],
  [
    "a key that is no label",
    rule("    attrs: {a: {type: label_keyed_string_dict, default: {'a:b:c': x}}}"),
    "6:57 rules[0].attrs.a.default: ",
  ],
  ["a key given twice", "features: []\nfeatures: []", '2:1 "features" appears twice'],
  ["no map at all", "- a", '1:1 expected keys and values, found ["a"]'],
  ["a missing templates folder", "templates: nowhere", '1:12 templates: "nowhere" is not a folder'],
  [
    "a duplicate name",
    rule("  - {kind: macro, name: r, implementation: r.bzl.hbs}"),
    '6:25 rules[1].name: duplicate name "r"',
  ],
  [
    "a built-in name",
    rule().replace("name: r", "name: source_tree"),
    '4:11 rules[0].name: duplicate name "source_tree"',
  ],
  [
    "a keyword as an attribute",
    rule("    attrs: {for: {type: int}}"),
    '6:13 rules[0].attrs: "for" is a Starlark keyword',
  ],
  ["an attribute that Bazel adds", rule("    attrs: {tags: {type: int}}"), '6:13 rules[0].attrs: "tags" is built in'],
  [
    "an option of another type",
    rule("    attrs: {a: {type: int, allow_files: true}}"),
    "6:28 rules[0].attrs.a: type int takes no allow_files",
  ],
  [
    "code as a provider",
    rule("    attrs: {a: {type: label, providers: [fail()]}}"),
    '6:41 rules[0].attrs.a.providers: "fail()" is not a Starlark name',
  ],
  [
    "an integer past 32 bits",
    rule("    attrs: {a: {type: int, default: 12345678901234567890}}"),
    '6:37 rules[0].attrs.a.default: "12345678901234567890" is not of type int',
  ],
  [
    "a misspelt kind",
    rule().replace("kind: rule", "kind: rul"),
    '3:11 rules[0].kind: unknown value "rul" | Did you mean "rule"?',
  ],
  [
    "a malformed label",
    rule("    attrs: {a: {type: label, default: 'a::b'}}"),
    '6:39 rules[0].attrs.a.default: "a::b" is not of type label',
  ],
  [
    "a BUILD file",
    "templates: t\nfiles: [{path: a/BUILD, template: r.bzl.hbs}]",
    "2:16 files[0].path: the generated BUILD.bazel would hide it",
  ],
  ["a missing key", rule().replace("    name: r\n", ""), "3:5 rules[0].name: is missing"],
  [
    "a missing template",
    rule().replace("r.bzl", "s.bzl"),
    '5:21 rules[0].implementation: no template "s.bzl.hbs" | Did you mean "r.bzl.hbs"?',
  ],
  [
    "a template outside the folder",
    rule().replace("r.bzl", "../r.bzl"),
    '5:21 rules[0].implementation: "../r.bzl.hbs" leaves the templates folder',
  ],
  [
    "a path that leaves the output",
    "templates: t\nfiles: [{path: a/../../x, template: r.bzl.hbs}]",
    '2:16 files[0].path: "a/../../x" leaves the output folder',
  ],
  [
    "a path that is taken",
    "templates: t\nfiles: [{path: readme.md, template: r.bzl.hbs}]",
    '2:16 "README.md" collides with another file',
  ],
])("reports %s", async (_, spec, expected) => {
  expect(await mistakesIn({ "s.yaml": spec, "t/r.bzl.hbs": GOOD })).toEqual([
    expect.stringContaining(`s.yaml:${expected}`),
  ]);
});

it.each([
  [
    "an unknown variable",
    `${GOOD}X = {{starlark module.nam}}\n`,
    '3:16 unknown variable "module.nam" | Did you mean "name"?',
  ],
  [
    "an unknown variable in a condition",
    `{{#if features.tool}}{{/if}}\n${GOOD}`,
    '1:7 unknown variable "features.tool" | Did you mean "tools"?',
  ],
  [
    "an unknown variable in a loop",
    `${GOOD}{{#each archives}}\n{{starlark nam}}\n{{/each}}`,
    '4:12 unknown variable "nam" | Did you mean "name"?',
  ],
  [
    "an unknown variable in a condition in a loop",
    `{{#each definition.attrs}}{{#if mandatroy}}{{/if}}{{/each}}\n${GOOD}`,
    '1:33 unknown variable "mandatroy" | Did you mean "mandatory"?',
  ],
  [
    "an unknown variable outside a loop",
    `{{#each archives}}{{#if ../features.tool}}{{/if}}{{/each}}\n${GOOD}`,
    '1:25 unknown variable "../features.tool" | Did you mean "tools"?',
  ],
  [
    "an unknown key of the definition",
    `{{#if definition.exampel}}{{/if}}\n${GOOD}`,
    '1:7 unknown variable "definition.exampel" | Did you mean "example"?',
  ],
  [
    "an absent key as an argument",
    `${GOOD}{{starlark definition.example}}`,
    "3:1 starlark: an argument is missing or unknown",
  ],
  [
    "an unknown partial",
    `${GOOD}{{> partials/tool}}`,
    '3:1 no partial "partials/tool" | Did you mean "partials/tool.sh"?',
  ],
  ["bad Handlebars", `${GOOD}{{#if}`, "3:1 invalid template"],
  ["invalid Starlark", `{{! one\n two }}\n${GOOD}\nX = [1 2]\n`, "6:9 invalid Starlark: syntax error near 2"],
  ["a pasted declaration", `${GOOD}r = rule(_r_impl)`, "3:1 the template declares r itself"],
  ["a partial that includes itself", `${GOOD}{{> r.bzl}}`, '3:1 the partial "r.bzl" includes itself'],
  ["an open block", `${GOOD}{{#if definition.doc}}`, "3:1 invalid template: it ends inside a block"],
  ["an implementation in a comment", "# _r_impl = todo\n", "1:1 the template does not define _r_impl"],
  ["a condition on nothing", `${GOOD}{{#if}}{{/if}}`, "3:1 #if takes one argument"],
  ["a misspelt helper", `${GOOD}{{starlrk name}}`, '3:3 unknown helper "starlrk" | Did you mean "starlark"?'],
  ["two values to quote", `${GOOD}{{starlark name name}}`, "3:1 starlark: it takes one argument"],
  ["a map as text", `${GOOD}{{shell features}}`, "3:1 shell: {"],
  ["an open comment", `${GOOD}{{!-- never closed`, "3:1 invalid template: a comment or {{ is never closed"],
  [
    "a load of no symbol",
    `load("//bazel_integration_test:repo_utils.bzl", mine = "repo_util")\n${GOOD}`,
    '1:1 "//bazel_integration_test:repo_utils.bzl" does not define repo_util | Did you mean "repo_utils"?',
  ],
  ["a load of the rule's own name", `load("@bazel_tools//:x.bzl", "r")\n${GOOD}`, "1:1 r is both loaded and defined"],
  ["a missing implementation", "X = 1\n", "1:1 the template does not define _r_impl"],
  [
    "a load of no file",
    `\nload("//bazel_integration_test:repo_util.bzl", "x")\n${GOOD}`,
    '2:1 cannot load "//bazel_integration_test:repo_util.bzl"',
  ],
  [
    "a load from no dependency",
    `load("@rules_go//go:def.bzl", "x")\n${GOOD}`,
    '1:1 cannot load "@rules_go//go:def.bzl" | Add rules_go and its version',
  ],
])("reports %s in a template", async (_, template, expected) => {
  expect(await mistakesIn({ "s.yaml": rule(), "t/r.bzl.hbs": template })).toEqual([
    expect.stringContaining(`t/r.bzl.hbs:${expected}`),
  ]);
});

it.each([
  ["launcher.sh.hbs", "Move it to integration_tests/runtime/launcher.sh.hbs in the templates folder."],
  ["partials/tol.sh.hbs", 'Did you mean "partials/tool.sh.hbs"?'],
  ["integration_tests/launcher.sh", "Add .hbs to its name."],
])("reports the misnamed override %s", async (name, fix) => {
  expect(await mistakesIn({ "s.yaml": "templates: t", [`t/${name}`]: "" })).toEqual([
    `t/${name}: overrides nothing | ${fix}`,
  ]);
});

it("lets a condition ask for what a definition could have but lacks", async () => {
  const template = `${GOOD}
{{#each definition.attrs as |one key|}}{{#unless one.mandatory}}OPTIONAL = {{starlark key}}{{/unless}}{{/each}}
{{#with definition.attrs}}{{#if absent}}ABSENT = 1{{/if}}{{/with}}
{{#if definition.attrs.absent}}ABSENT = 2{{/if}}
{{#if definition.example}}ABSENT = 3{{/if}}`;
  const { files } = await generateFrom({ "s.yaml": rule("    attrs: {a: {type: int}}"), "t/r.bzl.hbs": template });
  expect(files.get("private/r.bzl")?.content).toContain('OPTIONAL = "a"');
  expect(files.get("private/r.bzl")?.content).not.toContain("ABSENT");
});

it("reports a target that is named like a .bzl file beside it", async () => {
  const spec =
    "features: []\ntemplates: t\nfiles: [{path: a/lint.bzl, template: a.hbs}, {path: a/BUILD.bazel, template: b.hbs}]";
  expect(await mistakesIn({ "s.yaml": spec, "t/a.hbs": "", "t/b.hbs": '\nfilegroup(name = "lint")\n' })).toEqual([
    expect.stringContaining('t/b.hbs:2:1 "lint" is also the name of the bzl_library'),
  ]);
});

it("reports a getter that throws, a BigInt, and the first thousand of very many mistakes", () => {
  const spec = {
    get module() {
      throw new Error("no VERSION");
    },
  };
  expect(() => renderRuleset(spec)).toThrow("reading the spec failed: no VERSION");
  expect(() => renderRuleset({ templates: [1n] })).toThrow('expected text, found ["1n"]');
  expect(() => renderRuleset({ features: Array(150_000).fill("tool") })).toThrow(/features\[999\][^[]*$/);
});

it("blames a partial for its own invalid Starlark", async () => {
  const files = {
    "s.yaml": rule(),
    "t/r.bzl.hbs": `{{> partials/mine}}\n${GOOD}`,
    "t/partials/mine.hbs": "\nX = [1 2]\n",
  };
  expect(await mistakesIn(files)).toEqual([expect.stringContaining("t/partials/mine.hbs:2:9 invalid Starlark")]);
});

it("reports the mistakes of shape, meaning and templates together, in order", async () => {
  const spec = `
    module: {name: A, colour: red}
    templates: t
    rules:
      - {kind: nonsense}
      - {kind: rule, name: if, implementation: r.bzl.hbs}
      - {kind: rule, name: r, doc: 3, implementation: r.bzl.hbs}
      - {kind: rule, name: s, implementation: s.bzl.hbs}
  `;
  const found = await mistakesIn({ "s.yaml": spec, "t/r.bzl.hbs": `${GOOD})`, "t/s.bzl.hbs": "{{a}}\n{{b}}" });
  expect(found.map((line) => line.split(" ")[0])).toEqual([
    ...["1:16", "1:19", "4:12", "5:24", "6:32"].map((at) => `s.yaml:${at}`),
    "t/r.bzl.hbs:3:2",
    "t/s.bzl.hbs:1:3",
    "t/s.bzl.hbs:2:3",
  ]);
});
