import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { attr, rule } from "../../index.js";
import { builtInTemplates } from "../../spec/templates.js";
import { edition, mistakesOf } from "../../testing/edition.js";
import { mistakesIn, project, RULEGEN } from "../../testing/project.js";

const RULE = rule({ name: "r", implementation: "r.hbs" });
const IMPL = "def _r_impl(ctx):\n    pass\n";
const inTemplate = (text, more = {}) => mistakesOf({ ...edition([RULE], { "r.hbs": `${text}\n${IMPL}` }), ...more });

it("suggests a local, a global or a built-in name, and mentions allowed_names", () => {
  expect(inTemplate("LIMIT = 1\ndef f(count):\n    return [cuont, LIMITS, DefaultInf, Zzz]")).toEqual([
    `r.hbs:3:13 cuont is neither defined, loaded nor built in | Did you mean "count"? If a later Bazel has it built in, list it in the spec's allowed_names.`,
    expect.stringContaining('Did you mean "LIMIT"?'),
    expect.stringContaining('Did you mean "DefaultInfo"?'),
    expect.stringContaining("Define or load it."),
  ]);
});

it.each([
  ["a global that comes later", "def f():\n    return NAME\nlater = 1", "later", "never"],
  ["a local that is bound in a branch", "def f(a):\n    if a:\n        b = 1\n    return NAME", "b", "c"],
  ["another function's local", "def f(a):\n    pass\ndef g(b):\n    return NAME", "b", "a"],
  ["a closure", "def f(a):\n    def g(b):\n        pass\n    return lambda: NAME", "a", "b"],
  ["a default value", "A = 1\ndef f(a, b = NAME):\n    pass", "A", "a"],
  ["starred parameters", "def f(*a, k, **b):\n    return [a, k, NAME]", "b", "c"],
  ["nested unpacking", "def f(l):\n    for a, (b, [c]) in l:\n        print(NAME)", "c", "d"],
  ["a comprehension's variable", "A = {k: v for k in [] for v in k if v}\nB = NAME", "A", "k"],
  ["a comprehension's first iterable", "A = []\nB = [a for a in NAME]", "A", "a"],
  ["an alias in a load", 'load("@bazel_tools//:a.bzl", mine = "theirs")\nA = NAME', "mine", "theirs"],
  ["a keyword argument and a field", "A = struct(key = 1).key\nB = NAME", "A", "key"],
  ["an index that is assigned to", "def f(d, k):\n    d[NAME] += 1", "k", "j"],
  ["Python's soft keywords", "def f(match, type, exec):\n    print(match, type, NAME)", "exec", "case"],
  ["what Bazel 8 adds", "A = [set, NAME]", "macro", "isinstance"],
  ["a function of BUILD files", "def f():\n    NAME([])", "native.glob", "glob"],
])("resolves %s as Bazel does", (_, text, good, bad) => {
  expect(inTemplate(text.replace("NAME", good))).toEqual([]);
  expect(inTemplate(text.replace("NAME", bad))).toEqual([expect.stringContaining(` ${bad} is neither defined`)]);
});

it("checks each template of a BUILD file with that file's built-in names", () => {
  const spec = (callee) => ({
    ...edition([], { "a.hbs": `\n${callee}(name = "a")\n`, "b.hbs": 'filegroup(name = "b", srcs = glob(["*"]))\n' }),
    files: ["a.hbs", "b.hbs"].map((template) => ({ path: "p/BUILD.bazel", template })),
  });
  expect(mistakesOf(spec("filegroup"))).toEqual([]);
  expect(mistakesOf(spec("filegrop"))).toEqual([expect.stringMatching(/^a.hbs:2:1 filegrop .*"filegroup"/)]);
});

it("asks the template for a provider that the spec names", () => {
  const rules = [{ ...RULE, attrs: { deps: attr.label_list({ providers: ["MyInfo", "CcInfo"] }) } }];
  expect(mistakesOf(edition(rules, { "r.hbs": `MyInfo = provider()\n${IMPL}` }))).toEqual([]);
  expect(mistakesOf(edition(rules, { "r.hbs": IMPL }))).toEqual([
    expect.stringContaining("r.hbs:1:1 the template does not define MyInfo"),
  ]);
});

it.each([
  ["absent", "does not define absent | Use one of: A, B, f."],
  ["inner", "does not define inner"],
  ["_hidden", "does not export _hidden | A name that starts with an underscore is private"],
  ["paths", 'does not export paths | That file only loads it, from "@bazel_skylib//lib:paths.bzl".'],
])("refuses a load of %s, which the file does not export", (symbol, message) => {
  const lib = 'load("@bazel_skylib//lib:paths.bzl", "paths")\nA, B = 1, 2\n_hidden = 3\ndef f():\n    inner = 4\n';
  const spec = (name) => ({
    ...edition([RULE], { "r.hbs": `\nload(":lib.bzl", "f", x = "${name}")\n${IMPL}`, "lib.hbs": lib }),
    files: [{ path: "private/lib.bzl", template: "lib.hbs" }],
  });
  expect(mistakesOf(spec("B"))).toEqual([]);
  expect(mistakesOf(spec(symbol))).toEqual([expect.stringContaining(`r.hbs:2:1 ":lib.bzl" ${message}`)]);
});

describe("allowed_names", () => {
  it("lets through a global and an attribute, and no others", () => {
    const spec = edition([RULE], {
      "r.hbs": "def _r_impl(ctx):\n    return [NewInfo(ctx.attr.novel, ctx.files.novel)]\n",
    });
    expect(mistakesOf({ ...spec, allowed_names: ["NewInfo", "novel"] })).toEqual([]);
    expect(mistakesOf({ ...spec, allowed_names: ["novel"] })).toEqual([expect.stringContaining("NewInfo is neither")]);
    expect(mistakesOf({ ...spec, allowed_names: ["NewInfo"] })).toHaveLength(2);
  });

  it("takes only names", async () => {
    expect(await mistakesIn({ "s.yaml": "features: []\nallowed_names: [ctx.attr.novel]" })).toEqual([
      expect.stringMatching(/^s.yaml:2:17 .*"ctx.attr.novel" is not a Starlark name \| List each/),
    ]);
  });
});

it("accepts every built-in template, and finds a slip in each one that reads an attribute", () => {
  expect(mistakesOf({})).toEqual([]);
  const readers = [...builtInTemplates().values()].filter(({ text }) => /^def _\w+_impl\(\w*ctx\)/m.test(text));
  const slips = readers.flatMap(({ name, text }) => {
    const at = text.search(/(?<=^ {4}[^ #"].*ctx\.attr\.)\w/m);
    const line = text.slice(0, at).split("\n").length;
    return at < 0 ? [] : { name, line, text: `${text.slice(0, at)}no_${text.slice(at)}` };
  });
  expect(slips.length).toBeGreaterThan(8);
  const found = mistakesOf({ templates: project(Object.fromEntries(slips.map(({ name, text }) => [name, text]))) });
  for (const { name, line } of slips) expect(found).toContainEqual(expect.stringContaining(`${name}:${line}:`));
});

it("reports a name beside a mistake in the spec, or beside a load", async () => {
  const spec = "features: []\ntemplates: t\nrules: [{kind: rule, name: r, implementation: r.hbs}]\n";
  const template = `A = B\n${IMPL}`;
  expect(await mistakesIn({ "s.yaml": `${spec}module: {name: A}`, "t/r.hbs": template })).toHaveLength(2);
  expect(await mistakesIn({ "s.yaml": spec, "t/r.hbs": `load(":no.bzl", "x")\n${template}` })).toHaveLength(2);
});

it("walks an expression too deep for the checks without overflowing the stack", () => {
  expect(inTemplate(`A = ${Array(20_000).fill("1").join(" + ")}`)).toEqual([]);
  expect(inTemplate(`A = ${Array(300).fill("b").join(" + ")}`)).toEqual([expect.stringContaining("b is neither")]);
});

it.each(["generate", "check"])("makes %s exit with status 2, without a stack trace", (command) => {
  const cwd = project({
    "ruleset.spec.json": JSON.stringify({ features: [], templates: "t", rules: [RULE] }),
    "t/r.hbs": "def _r_impl(ctx):\n    return ctx.attr.nmae\n",
  });
  const { status, stderr } = spawnSync(process.execPath, [...RULEGEN, command], { cwd, encoding: "utf8" });
  expect(stderr).toContain('t/r.hbs:2:21: r has no attribute "nmae"');
  expect(stderr).not.toContain("    at ");
  expect(status).toBe(2);
});
