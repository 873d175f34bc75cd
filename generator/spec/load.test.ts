import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { utf16 } from "../../e2e/harness/files.js";
import { renderRuleset } from "../pipeline.js";
import { generateFrom, mistakesIn, project, warningsAbout } from "../testing/project.js";
import { findSpec, loadSpec } from "./load.js";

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

it("gives the same bytes whatever the order of a maintainer's keys", () => {
  const keys = Object.entries({ name: "A", email: "a@example.com", github: "a", github_user_id: 1 });
  const rendered = (entries) => renderRuleset({ features: [], module: { maintainers: [Object.fromEntries(entries)] } });
  expect(rendered(keys.toReversed())).toEqual(rendered(keys));
  expect(rendered(keys).get(".bcr/metadata.template.json").content).toContain(JSON.stringify(Object.fromEntries(keys)));
});

it("names a legacy encoding, at its line", async () => {
  expect(await mistakesIn({ "s.yaml": Buffer.from("\n# caf\xe9\n", "latin1") })).toEqual([
    "s.yaml:2:6 the encoding is neither UTF-8 nor UTF-16 | Save it as UTF-8.",
  ]);
});

it("follows a linked templates folder, but no loop, and skips the files that macOS adds", async () => {
  const { files } = await generateFrom({
    "s.json": JSON.stringify(SPEC).replace("m.bzl.hbs", "linked/m.bzl.hbs"),
    "common/m.bzl.hbs": TEMPLATE,
    "common/._m.bzl.hbs": Buffer.from([0, 5, 22, 7, 255]),
    "t/linked": { link: "../common" },
    "t/loop": { link: ".." },
  });
  expect(files.has("private/m.bzl")).toBe(true);
});

it("takes a dangling link for a spec, so that it is reported", () => {
  const folder = project({ "ruleset.spec.yaml": { link: "gone" } });
  expect(findSpec(folder)).toBe(join(folder, "ruleset.spec.yaml"));
});

it("tells a watcher of an import that is not there yet", async () => {
  const folder = project({ "s.ts": 'import spec from "./later";\nexport default spec;' });
  const read = [];
  await expect(loadSpec(join(folder, "s.ts"), (path) => read.push(path))).rejects.toThrow("./later");
  expect(read).toContain(join(folder, "later.ts"));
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
    expect(
      files.get("bazel_integration_test/private/integration_tests/declare/bazel_integration_suite.bzl")?.content,
    ).toContain('timeout = "short"');
  });

  it.each([
    ["s.yaml", ""],
    ["s.yaml", "# features: [tools]\n"],
    ["s.yml", "---\n"],
    ["s.json", "\uFEFF \r\n"],
  ])("says that %s with %j gives the default ruleset", async (name, text) => {
    expect(await warningsAbout({ [name]: text })).toEqual([
      `${name}: the spec is empty, so this is the default ruleset | If that is what you want, write {} in it.`,
    ]);
  });

  it("takes {} as a request for the default ruleset", async () => {
    expect(await warningsAbout({ "s.json": "{}" })).toEqual([]);
  });

  it.each([
    ['{\n  // Only these: a, b\n  "features": ["tools"] // again\n}', "2:3 JSON has no comments, and // starts one"],
    ['// Ours\n{"features": []}', "1:1 JSON has no comments, and // starts one"],
    [
      '{"module": {"homepage": "https://a.example/\\"//"}, /* b */ "features": []}',
      "1:52 JSON has no comments, and /*",
    ],
  ])("names a comment in JSON, once: %j", async (text, expected) => {
    expect(await mistakesIn({ "s.json": text })).toEqual([expect.stringContaining(`s.json:${expected}`)]);
  });

  it("does not take a URL without quotes for a comment", async () => {
    expect((await mistakesIn({ "s.json": '{"module": {"homepage": https://a.example}}' })).join()).not.toContain(
      "comment",
    );
  });

  const laughs = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n}, `.repeat(9)}]`).join("\n");

  it.each([
    ["s.yaml", "#".repeat(3_000_000), "past the limit of 2097152"],
    ["s.json", "[".repeat(1_000_000), "nesting is past the limit of 32"],
    ["s.yaml", "- ".repeat(500_000), "nesting is past the limit of 32"],
    ["s.yaml", `a: &a 1\nb: [${"*a, ".repeat(200_000)}]`, "aliases are past the limit of 1000"],
    ["s.yaml", `features: [${"a,".repeat(900_000)}]`, "past the limit of 500000 values"],
    ["s.yaml", `a0: &a0 [x]\n${laughs}`, "aliases expand past the limit of 1000"],
    ["s.yaml", "defaults: &a {x: *a}", "nesting is past the limit of 32"],
    ["s.yaml", "features: [*.log]", "s.yaml:1:12 Unresolved alias"],
    ["s.yaml", "a: 1\n---\nb: 2", "s.yaml:2:1 a spec is one document"],
    ["s.json", '{\n  "features": [tools]\n}', "s.json:2:16 "],
  ])("refuses at once: %#", async (name, text, message) => {
    // Processor time, which other tests and a busy machine change little.
    const before = process.cpuUsage();
    expect((await mistakesIn({ [name]: text }))[0]).toContain(message);
    expect(process.cpuUsage(before).user / 1000).toBeLessThan(5000);
  });
});

it.each([
  ["s.json", '```json\n{"features": []}\n```\n', "1:1 this is a Markdown code fence"],
  ["s.yaml", "```yaml\nfeatures: []\n```\n", "1:1 this is a Markdown code fence"],
  ["s.yaml", "module:\n  name:\u00A0acme\n  version: 1.0.0\n", "2:8 this is a no-break space"],
  ["s.yaml", "module:\n\tname: acme\n\tversion: 1.0.0\n", "2:1 YAML is not indented with tabs"],
])("names what pasting did to %s: %j", async (name, text, expected) => {
  expect(await mistakesIn({ [name]: text })).toEqual([expect.stringContaining(`${name}:${expected}`)]);
});
