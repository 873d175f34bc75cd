import { describe, expect, it } from "vitest";
import { attr, moduleExtension, repositoryRule, rule } from "../../index.js";
import { edition, mistakesOf } from "../../testing/edition.js";

const attrs = {
  who: attr.string(),
  src: attr.label({ allow_single_file: true }),
  deps: attr.label_list(),
  tool: attr.label({ executable: true, cfg: "exec" }),
  out: attr.output(),
};
const RULE = rule({ name: "r", attrs, implementation: "r.hbs" });
const inRule = (template, options = {}) =>
  mistakesOf(edition([{ ...RULE, ...options }], { "r.hbs": template })).map((text) => text.split(" | ")[0]);

it("names the template's line and column, the nearest attribute and the ways out", () => {
  const rules = [repositoryRule({ name: "r", attrs, implementation: "r.hbs" })];
  expect(mistakesOf(edition(rules, { "r.hbs": "def _r_impl(rctx):\n    print(rctx.attr.whom)\n" }))).toEqual([
    `r.hbs:2:21 r has no attribute "whom" | Did you mean "who"? Declare it in the spec's attrs or, if Bazel adds it, list it in allowed_names.`,
  ]);
});

it.each([
  ["attr.who", "attr.size", 'r has no attribute "size"'],
  ["attr.tags", "attr.args", 'r has no attribute "args"'],
  ["file.src", "file.deps", '"deps" of r is not in ctx.file'],
  ["files.deps", "files.who", '"who" of r is not in ctx.files'],
  ["executable.tool", "executable.src", '"src" of r is not in ctx.executable'],
  ["outputs.out", "outputs.outs", 'r has no attribute "outs"'],
  ["outputs.out", "outputs.executable", '"executable" of r is not in ctx.outputs'],
])("accepts ctx.%s and refuses ctx.%s", (good, bad, message) => {
  expect(inRule(`def _r_impl(c):\n    return c.${good}\n`)).toEqual([]);
  expect(inRule(`def _r_impl(c):\n    return c.${bad}\n`)).toEqual([expect.stringContaining(message)]);
});

it("gives an executable rule what Bazel adds to one", () => {
  const template = "def _r_impl(ctx):\n    return [ctx.attr.args, ctx.outputs.executable]\n";
  expect(inRule(template, { executable: true })).toEqual([]);
  expect(inRule(template)).toHaveLength(2);
});

it.each([
  ["an alias", "def _r_impl(ctx):\n    a = ctx.attr\n    return a.X"],
  ["unpacking", "def _r_impl(ctx):\n    a, _ = ctx.attr, 1\n    return a.X"],
  ["getattr without a default", 'def _r_impl(ctx):\n    return getattr(ctx.attr, "X")'],
  ["a condition", "def _r_impl(ctx):\n    if ctx.attr.deps:\n        return ctx.attr.X"],
  ["a helper", "def _h(n, c):\n    if n:\n        return c.attr.X\ndef _r_impl(ctx):\n    _h(ctx.label, ctx)"],
  ["a keyword argument", "def _h(n = 1, a = None):\n    return a.X\ndef _r_impl(ctx):\n    _h(a = ctx.attr)"],
  ["a helper's result", "def _h(c):\n    return c.attr\ndef _r_impl(ctx):\n    return _h(ctx).X"],
  ["a struct's function", "def _h(c):\n    return c.attr.X\n_S = struct(h = _h)\ndef _r_impl(ctx):\n    _S.h(ctx)"],
  ["a nested function", "def _r_impl(ctx):\n    def inner():\n        return ctx.attr.X\n    inner()"],
  ["a lambda", "def _r_impl(ctx):\n    return sorted([1], key = lambda n: ctx.attr.X)"],
  ["an aliased implementation", "def _h(ctx):\n    return ctx.attr.X\n_r_impl = _h"],
  ["a helper that calls itself", "def _h(c):\n    _h(c)\n    return c.attr.X\ndef _r_impl(ctx):\n    _h(ctx)"],
  ["the end of a guard", 'def _r_impl(ctx):\n    if hasattr(ctx.attr, "a"):\n        pass\n    return ctx.attr.X'],
  ["a test for a method", 'def _r_impl(ctx):\n    if hasattr(ctx, "super"):\n        return ctx.attr.X'],
])("follows the context through %s", (_, template) => {
  expect(inRule(template.replace("X", "who"))).toEqual([]);
  expect(inRule(template.replace("X", "whom"))).toEqual([expect.stringContaining('r has no attribute "whom"')]);
});

it("follows the context into another file, and blames that file's template", () => {
  const spec = (name) => ({
    ...edition([RULE], {
      "r.hbs": 'load(":lib.bzl", mine = "greet")\ndef _r_impl(ctx):\n    mine(ctx)\n',
      "lib.hbs": `def greet(ctx):\n    return ctx.attr.${name}\n`,
    }),
    files: [{ path: "private/lib.bzl", template: "lib.hbs" }],
  });
  expect(mistakesOf(spec("who"))).toEqual([]);
  expect(mistakesOf(spec("whom"))).toEqual([expect.stringContaining('lib.hbs:2:21 r has no attribute "whom"')]);
});

// Each case passes as it stands, and fails once its first text is replaced by its second.
it.each([
  ["hasattr", 'if hasattr(ctx.attr, "x"):\n        return ctx.attr.x', 'hasattr(ctx.attr, "x")', "ctx.attr.who"],
  ["a conditional expression", 'return ctx.attr.x if hasattr(ctx.attr, "x") else 1', "hasattr", "max"],
  ["and", 'return hasattr(ctx.attr, "x") and ctx.attr.x', "hasattr", "max"],
  ["an early return", 'if not hasattr(ctx.attr, "x"):\n        return []\n    return ctx.attr.x', "return []", "pass"],
  ["a stored answer", 'has = hasattr(ctx.attr, "x")\n    if has:\n        return ctx.attr.x', "hasattr", "max"],
  ["getattr with a default", 'return getattr(ctx.attr, "x", None)', ", None", ""],
  ["getattr as a guard", 'if getattr(ctx.attr, "x", 0):\n        return ctx.files.x', "getattr", "max"],
  ["dir", 'if "x" in dir(ctx.attr):\n        return ctx.attr.x', "dir(ctx.attr)", "ctx.attr.tags"],
  ["a filter", 'return [ctx.attr.x for _ in ctx.attr.deps if hasattr(ctx.attr, "x")]', "hasattr", "max"],
  ["a constant", 'if {{starlark name}} == "other":\n        return ctx.attr.x', "{{starlark name}}", "ctx.attr.who"],
  ["a variable that is bound again", "ctx = ctx.attr.src\n    return ctx.attr.x", "ctx.attr.src", "ctx"],
  ["a comprehension's variable", "return [ctx.attr.x for ctx in ctx.attr.deps]", "for ctx", "for dep"],
  ["a lambda's parameter", "return sorted([], key = lambda ctx: ctx.attr.x)", "lambda ctx", "lambda dep"],
  ["a string", 'return "ctx.attr.x"', '"ctx.attr.x"', "ctx.attr.x"],
])("raises no alarm over %s", (_, body, from, to) => {
  expect(inRule(`def _r_impl(ctx):\n    ${body}\n`)).toEqual([]);
  expect(inRule(`def _r_impl(ctx):\n    ${body.replace(from, to)}\n`)).toEqual([expect.stringContaining('"x"')]);
});

describe("code that serves more than the spec's rule", () => {
  const ALARM = [expect.stringContaining('r has no attribute "x"')];

  it.each([
    ["an aspect", "def _o(target, ctx):\n    return [ctx.attr.x, ctx.rule.attr.y]\no = aspect(_o)\n"],
    ["a hand-written rule", 'def _o(ctx):\n    return ctx.attr.x\no = rule(_o, attrs = {"x": attr.int()})\n'],
  ])("leaves the ctx of %s alone", (_, other) => {
    expect(inRule(`${other}def _r_impl(ctx):\n    return ctx.attr.who\n`)).toEqual([]);
    expect(inRule(`${other}def _r_impl(ctx):\n    return ctx.attr.x\n`)).toEqual(ALARM);
  });

  it("lets a shared helper choose what it reads, but not read it regardless", () => {
    const callers = "def _r_impl(ctx):\n    _h(ctx)\ndef _o(ctx):\n    _h(ctx)\no = rule(_o)\n";
    const choosing = 'def _h(ctx):\n    if ctx.attr.who == "o":\n        return ctx.attr.x\n';
    expect(inRule(choosing + callers)).toEqual([]);
    expect(inRule(`${choosing}def _r_impl(ctx):\n    _h(ctx)\n`)).toEqual(ALARM);
    expect(inRule(`def _h(ctx):\n    return ctx.attr.x\n${callers}`)).toEqual(ALARM);
  });

  it("lets an implementation that a hand-written rule shares choose too", () => {
    const template = "def _r_impl(ctx):\n    if ctx.attr.who:\n        return ctx.attr.x\n";
    expect(inRule(`${template}o = rule(_r_impl)\n`)).toEqual([]);
    expect(inRule(template)).toEqual(ALARM);
  });

  it("takes a helper that asks hasattr for a guard", () => {
    const template = (test) =>
      `def _has(c):\n    return ${test}\ndef _r_impl(ctx):\n    return _has(ctx) and ctx.attr.x`;
    expect(inRule(template('hasattr(c.attr, "x")'))).toEqual([]);
    expect(inRule(template("c.attr.who"))).toEqual(ALARM);
  });

  it("lets a template of two rules read, on a condition, what one of them declares", () => {
    const template = "def _{{name}}_impl(ctx):\n    if ctx.attr.who:\n        return ctx.attr.x\n";
    const withSecond = (more) =>
      edition([RULE, { ...RULE, name: "s", attrs: { ...attrs, ...more } }], { "r.hbs": template });
    expect(mistakesOf(withSecond({ x: attr.int() }))).toEqual([]);
    expect(mistakesOf(withSecond({}))).toHaveLength(2);
  });
});

describe("an extension", () => {
  const tags = { add: { attrs: { url: attr.string() } }, drop: { attrs: { why: attr.string() } } };
  const inExtension = (body) =>
    mistakesOf(
      edition([moduleExtension({ name: "e", tags, implementation: "e.hbs" })], {
        "e.hbs": `def _e_impl(x):\n    for m in x.modules:\n        ${body}\n`,
      }),
    );

  it.each([
    ["print(m.tags.add)", "add", 'e has no tag "adds" | Did you mean "add"?'],
    ["print(x.modules[0].tags.add[-1].url)", "url", 'e.add has no attribute "urls" | Did you mean "url"?'],
    ["print([t.why for t in reversed(m.tags.drop)])", "why", 'e.drop has no attribute "whys"'],
    ["print([t.why for t in m.tags.add + m.tags.drop])", "why", 'has no attribute "whys"'],
    ["print([t.url for _, t in [(m.name, a) for a in m.tags.add]])", "url", 'e.add has no attribute "urls"'],
  ])("checks %s", (body, name, message) => {
    expect(inExtension(body)).toEqual([]);
    expect(inExtension(body.replace(name, `${name}s`))).toEqual([expect.stringContaining(message)]);
  });

  it("knows which tag a variable holds in each loop", () => {
    const loops = (name) => `for t in m.tags.add: print(t.url)\n        for t in m.tags.drop: print(t.${name})`;
    expect(inExtension(loops("why"))).toEqual([]);
    expect(inExtension(loops("url"))).toEqual([expect.stringContaining('e.hbs:4:39 e.drop has no attribute "url"')]);
  });
});
