import { describe, expect, it } from "vitest";
import { utf16 } from "../../e2e/harness/files.js";
import { renderRuleset } from "../pipeline.js";
import { generateFrom, mistakesIn, project } from "../testing/project.js";

const SPEC = {
  module: { name: "acme" },
  features: [],
  templates: "t",
  rules: [{ kind: "macro", name: "m", doc: "Café.\nSecond line.\n", implementation: "m.bzl.hbs" }],
};
const TEMPLATE = 'def _m_impl(name):\n    return """é\n"""\n';
const SOURCES = {
  "s.json": JSON.stringify(SPEC, null, "\t"),
  "s.yaml":
    "module:\n  name: acme  \nfeatures: []\ntemplates: t\nrules:\n- kind: macro\n  name: m\n  doc: |\n    Café.\n    Second line.\n  implementation: m.bzl.hbs\n",
  "s.ts": `export default ${JSON.stringify(SPEC).replace('"Café.\\nSecond line.\\n"', "`Café.\nSecond line.\n`")};\n`,
};

it.each(Object.entries(SOURCES))(
  "%s gives the same output however it and its templates were saved",
  async (name, text) => {
    const expected = renderRuleset(SPEC, { folder: project({ "t/m.bzl.hbs": TEMPLATE }) });
    const windows = (saved) => saved.replaceAll("\n", "\r\n");
    for (const save of [
      (saved) => `\uFEFF${windows(saved)}`,
      (saved) => utf16(windows(saved)),
      (saved) => utf16(saved).swap16(),
    ]) {
      expect((await generateFrom({ [name]: save(text), "t/m.bzl.hbs": save(TEMPLATE) })).files).toEqual(expected);
    }
  },
);

it("names a legacy encoding, at its line", async () => {
  expect(await mistakesIn({ "s.yaml": Buffer.from("\n# caf\xe9\n", "latin1") })).toEqual([
    "s.yaml:2:6 the encoding is neither UTF-8 nor UTF-16 | Save it as UTF-8.",
  ]);
});

describe("YAML and JSON", () => {
  it.each(["1.10", "1.0", "007", "1e3"])("keeps %s as it was typed", async (version) => {
    expect((await generateFrom({ "s.yaml": `features: []\nmodule: {version: ${version}}` })).module.version).toBe(
      version,
    );
  });

  it("takes aliases and merge keys", async () => {
    const spec = "defaults:\n  bazel_integration_test: &t {timeout: short}\n  bazel_integration_suite: {<<: *t}";
    const { files } = await generateFrom({ "s.yaml": spec });
    expect(files.get("bazel_integration_test/private/bazel_integration_suite.bzl")?.content).toContain(
      'timeout = "short"',
    );
  });

  const laughs = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n}, `.repeat(9)}]`).join("\n");

  it.each([
    ["s.yaml", "#".repeat(3_000_000), "past the limit of 2097152"],
    ["s.json", "[".repeat(1_000_000), "nesting is past the limit of 32"],
    ["s.yaml", "- ".repeat(500_000), "nesting is past the limit of 32"],
    ["s.yaml", `a: &a 1\nb: [${"*a, ".repeat(200_000)}]`, "aliases are past the limit of 1000"],
    ["s.yaml", `a0: &a0 [x]\n${laughs}`, "aliases expand past the limit of 1000"],
    ["s.yaml", "defaults: &a {x: *a}", "nesting is past the limit of 32"],
    ["s.yaml", "features: [*.log]", "s.yaml:1:12 Unresolved alias"],
    ["s.yaml", "a: 1\n---\nb: 2", "s.yaml:2:1 a spec is one document"],
    ["s.json", '{\n  "features": [tools]\n}', "s.json:2:16 "],
  ])("refuses at once: %#", async (name, text, message) => {
    const started = performance.now();
    expect((await mistakesIn({ [name]: text }))[0]).toContain(message);
    expect(performance.now() - started).toBeLessThan(3000);
  });
});

describe("TypeScript", () => {
  it("imports other files, JSON and Node's modules, with no tsconfig", async () => {
    const { module } = await generateFrom({
      "s.ts": `
        import { basename } from "node:path";
        import { defineRuleset } from "bazel-rulegen";
        import { name } from "./parts/name.js";
        import settings from "./settings.json";
        import { suffix } from "only-esm";
        export default defineRuleset({ features: [], module: { name: name + basename(import.meta.filename), version: settings.version + suffix } });
      `,
      "parts/name.ts": utf16('export const name: string = "acme_";'),
      "node_modules/only-esm/package.json":
        '{"type": "module", "exports": {"types": "./index.d.ts", "import": "./index.js"}}',
      "node_modules/only-esm/index.d.ts": "export const suffix: string;",
      "node_modules/only-esm/index.js": 'export const suffix = "-rc1";',
      "settings.json": '\uFEFF{"version": "1.2.3"}',
    });
    expect(module).toEqual({ name: "acme_s.ts", version: "1.2.3-rc1" });
  });

  it("joins type errors and validation errors, each in the file that caused it", async () => {
    const found = await mistakesIn({
      "s.ts": `
        import { defineRuleset } from "bazel-rulegen";
        import { rules } from "./rules";
        const unrelated: number = "text";
        const module = { name: "Acme" };
        export default defineRuleset({
          module,
          features: ["tool"],
          rules: [...rules],
        });
      `,
      "rules.ts": `
        import { attr, rule } from "bazel-rulegen";
        const shared = { lambda: attr.int() };
        export const rules = [
          rule({ name: "r", implementation: "x.hbs", attrs: { ...shared } }),
        ];
      `,
    });
    expect(found).toEqual([
      expect.stringContaining('rules.ts:2:18 rules[0].attrs: "lambda" is a Starlark keyword'),
      expect.stringContaining('rules.ts:4:37 rules[0].implementation: no template "x.hbs"'),
      expect.stringContaining("s.ts:3:7 Type 'string' is not assignable to type 'number'"),
      expect.stringContaining('s.ts:4:24 module.name: Bazel refuses "Acme"'),
      expect.stringContaining('s.ts:7:14 features[0]: unknown value "tool" | Did you mean "tools"?'),
    ]);
  });

  it.each([
    ["export default {", "s.ts:1:17 '}' expected."],
    ['import x from "./gone.js";\nexport default x;', "s.ts:1:15 Cannot find module './gone.js'"],
    ["export default Promise.resolve({});", "s.ts:1:1 the spec's default export is a promise"],
    ["export const spec = {};", "s.ts:1:1 the spec has no default export"],
    ['type T = 1;\n\nthrow new Error("no luck");', "s.ts:3:7 running the spec failed: no luck"],
  ])("reports %s", async (text, expected) => {
    expect(await mistakesIn({ "s.ts": text })).toEqual([expect.stringContaining(expected)]);
  });
});
