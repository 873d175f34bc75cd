import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { FEATURES } from "../features/index.js";
import { PACKAGE_ROOT } from "../package-root.js";
import { checkDefinition } from "./check-definition.js";
import { jsonSchema } from "./schema.js";

const isValid = new Ajv({ strict: false }).compile(jsonSchema());

it("is published as ruleset.schema.json (update it with `npm run schema`)", async () => {
  await expect(`${JSON.stringify(jsonSchema(), null, 2)}\n`).toMatchFileSnapshot("../../ruleset.schema.json");
});

it("accepts the starter spec, and refuses what the validator refuses", () => {
  expect(isValid(parse(readFileSync(join(PACKAGE_ROOT, "templates/starter/ruleset.spec.yaml"), "utf8")))).toBe(true);
  for (const spec of [{ modul: {} }, { features: ["tool"] }, { rules: [{ kind: "rule", name: "a" }] }]) {
    expect(isValid(spec)).toBe(false);
  }
});

it("holds the built-in definitions to the same standard as a user's", () => {
  const rules = FEATURES.flatMap((feature) => feature.members).map((member) => member.definition);
  expect(isValid({ rules }), JSON.stringify(isValid.errors)).toBe(true);
  expect(rules.flatMap((definition) => checkDefinition(definition, []))).toEqual([]);
});
