import { describe, expect, it } from "vitest";
import { generateFrom, mistakesIn } from "../../generator/testing/project.js";
import { utf16 } from "../harness/files.js";

// These run with the end-to-end tests because the compiler takes a second or two for each spec.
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
