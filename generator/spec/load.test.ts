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
    const saves = [
      (saved) => `\uFEFF${windows(saved)}`,
      (saved) => utf16(windows(saved)),
      (saved) => utf16(saved).swap16(),
    ];
    // One reader serves every format, so the slow one is tried in one encoding.
    for (const save of name === "s.ts" ? saves.slice(1, 2) : saves) {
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
