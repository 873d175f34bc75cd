/** The reader in Starlark, against the `yaml` package. */
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { parse, parseDocument, stringify } from "yaml";
import { mistakesIn } from "../../harness/expectations.js";
import { below, utf16 } from "../../harness/files.js";
import { PACKAGE, withSourceTree } from "../../harness/fixtures.js";
import { succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const FOLDER = `${PACKAGE}/private/presubmit_tests`;
const LOAD_TREE = 'load("@sources//:defs.bzl", "source_tree")';

const pieces = [
  "a",
  "b c",
  "//x:y",
  "@r//...",
  "--f=1",
  " ",
  "  ",
  "\n",
  "\n\n",
  "\t",
  "#",
  " #",
  ": ",
  "- ",
  "'",
  '"',
  "\\",
  "é",
  "😀",
  "\x01",
];
const signs = [..."[]{},&*!|>%?~", "${{ x }}", "true", "No", "null", "---"];
const text = fc.string({ unit: fc.constantFrom(...pieces, ...pieces, ...signs), maxLength: 5 });
// The package reads these as YAML 1.1 has them, and the registry does not.
const isAgreed = (word) => !/^([ynYN]|<<)$/.test(word);
const key = fc.oneof(
  fc.constantFrom("name", "tasks", "a b", "k:v", "#k", "é"),
  text.filter((word) => /^[^\n]+$/.test(word) && !/^(true|No|null|~)$/.test(word)),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4, depthSize: "medium" },
    text.filter(isAgreed),
    fc.constantFrom(true, false, null),
    tie("list"),
    tie("mapping"),
  ),
  list: fc.array(tie("value"), { maxLength: 3 }),
  mapping: fc.dictionary(key, tie("value"), { maxKeys: 3, noNullPrototype: true }),
}));
const style = fc.record({
  blockQuote: fc.constantFrom("literal", "folded", false),
  collectionStyle: fc.constantFrom("any", "flow"),
  defaultKeyType: fc.constantFrom("PLAIN", "QUOTE_SINGLE", "QUOTE_DOUBLE"),
  defaultStringType: fc.constantFrom("PLAIN", "QUOTE_SINGLE", "QUOTE_DOUBLE", "BLOCK_FOLDED", "BLOCK_LITERAL"),
  indent: fc.constantFrom(2, 4),
  indentSeq: fc.boolean(),
  nullStr: fc.constantFrom("null", "~"),
});
const saved = fc.constantFrom(
  (yaml) => yaml,
  (yaml) => `\uFEFF# comment\n---\n\n${yaml}`,
  (yaml) => yaml.replaceAll("\n", "\r\n"),
);

/** A value that stands twice gets an anchor and an alias. */
const drawn = fc
  .sample(fc.tuple(value, value, style, saved), { seed: 25, numRuns: 600, unbiased: true })
  .flatMap(([first, twice, options, save]) => {
    const document = { first, again: [twice, { twice }] };
    const yaml = stringify(document, {
      ...options,
      version: "1.1",
      directives: false,
      lineWidth: options.defaultStringType === "PLAIN" ? 0 : 20,
      minContentWidth: 10,
    });
    // The package spreads plain text that has a line break over several lines, which the reader refuses.
    const spreads = options.defaultStringType === "PLAIN" && JSON.stringify(document).includes("\\n");
    // Now and then it breaks a line inside an escape, and so writes something else.
    const written = parseDocument(yaml, { version: "1.1" });
    const isBroken = written.errors.length > 0 || !isDeepStrictEqual(written.toJS(), structuredClone(document));
    return spreads || isBroken ? [] : [save(yaml)];
  });

const WRITTEN = [
  "base: &b {x: one, z: two}\nmore: &m\n  z: three\n  w: four\nboth:\n  x: own\n  <<: [*b, *m]\nflow: {<<: *m, w: mine}\nquoted: {'<<': text}",
  "list: [a,   # comment\n\n  'b', [c, ],\n  {d: e, f}\n]   # comment\nnext:\n- a\n-\n- - b\n  - c\n- k: v\n  l:\n  - w\nlast:",
  "run: >-\n  one\n  two\n\n    indented\n  three\nkeep: |+  # comment\n  a\n\nempty: |\nexplicit: |2\n    a\n  b\n",
  'a: &x\n- "\\u00e9\\x41\\t\\\n  joined"\nb: *x\nc: &y text\nd: *y\ne: http://h/#x a#b  # comment\nf:\tafter a tab',
  "  indented: all\n  of: it\n",
  "# nothing\n",
];

const REFUSED = {
  tab: ["a:\n\t- b\n", 2, "this line is indented with a tab"],
  tag: ["a: b\nc: !!str d\n", 2, "tags are not supported"],
  label: ["a:\n- @r//...\n", 2, "a plain value cannot start with @. Put it in quotes"],
  continued: ["a: one\n  two\n", 2, "this line is not indented like any list or mapping above it"],
  dedented: ["a:\n    b: c\n  d: e\n", 3, "this line is not indented like"],
  no_key: ["a: b\nc\n", 2, "this line has no key"],
  colon: ["a: b: c\n", 1, "more text follows a complete value"],
  quote: ['a: b\nc: "open\nd: e\n', 2, "this quote is never closed"],
  bracket: ["a: b\nc: [d,\n  e\n", 2, "this [ is never closed"],
  comma: ['a: ["b"\n "c"]\n', 2, "a comma or ] is missing"],
  escape: ['a: "\\q"\n', 1, "this backslash starts no escape"],
  alias: ["a: *b\n", 1, "*b has no anchor &b that ends before it"],
  itself: ["a: &a\n- *a\n", 2, "*a has no anchor"],
  merge: ["a:\n  <<: text\n", 2, "<< takes a mapping"],
  complex: ["? a\n: b\n", 1, "keys marked with ? are not supported"],
  documents: ["a: b\n---\nc: d\n", 2, "only one document is supported"],
  directive: ["%YAML 1.1\n---\na: b\n", 1, "a plain value cannot start with %"],
  deep: [`a:\n  ${"[".repeat(5000)}`, 2, "the file is nested deeper than the limit of 32 levels"],
  large: [`#${"x".repeat(3_000_000)}`, 1, "the file is larger than the limit of 64 KB"],
  laughs: [
    Array.from({ length: 9 }, (_, n) => `k${n}: &k${n} [${Array(10).fill(n ? `*k${n - 1}` : "x")}]\n`).join(""),
    5,
    "with its aliases the file has more values than the limit",
  ],
  wide: [utf16("a: b\n"), 1, "the file is UTF-16"],
};

const samples = [...WRITTEN, ...drawn];

beforeAll(() => {
  const refusing = Object.entries(REFUSED).flatMap(([name, [yaml]]) => [
    [`project/.bcr/${name}.yml`, Buffer.from(yaml)],
    [
      `${name}/BUILD.bazel`,
      `${LOAD_TREE}\nload("${FOLDER}:yaml.bzl", "read_yaml")\nread_yaml("${name}.yml", source_tree.texts[".bcr/${name}.yml"])`,
    ],
  ]);
  workspace.reset(
    withSourceTree(toolbox, {
      "read.bzl": `
        ${LOAD_TREE}
        load("${FOLDER}:yaml.bzl", "read_yaml")
        def _impl(ctx):
            values = [read_yaml(str(index), source_tree.texts["good/presubmit%d.yml" % index]).value for index in range(${samples.length})]
            ctx.actions.write(ctx.outputs.out, json.encode(values))
        read = rule(_impl, attrs = {"out": attr.output()})
      `,
      "BUILD.bazel": 'load(":read.bzl", "read")\nread(name = "read", out = "values.json")',
      ...below(
        "project/good",
        Object.fromEntries(samples.map((yaml, index) => [`presubmit${index}.yml`, Buffer.from(yaml)])),
      ),
      ...Object.fromEntries(refusing),
    }),
  );
});

it("reads what the yaml package reads, whatever the tree's other files hold", async () => {
  await succeeds(workspace.bazel("build", "//:read"));
  const values = JSON.parse(workspace.read("bazel-bin/values.json"));
  expect(drawn.length).toBeGreaterThan(400);
  for (const [index, yaml] of samples.entries()) expect(values[index], yaml).toEqual(parse(yaml, { version: "1.1" }));
});

describe("refuses", () => {
  let output;
  beforeAll(async () => {
    output = await mistakesIn(workspace, Object.keys(REFUSED));
  });

  it.each(Object.entries(REFUSED))("%s, with the line and the cause", (name, [, line, cause]) => {
    expect(output).toContain(`${name}.yml:${line}: ${cause}`);
  });
});
