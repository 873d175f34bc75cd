import { checkDefault } from "./check-attr.js";
import type { Member, PresetSignature } from "./ruleset.js";
import { signaturesOf } from "./signatures.js";
import type { Finding } from "./source.js";
import { show, suggest } from "./suggest.js";
import { testDefaultsByMacro } from "./test-defaults.js";
import type { Attr, RulesetSpec, Value } from "./types.js";

function publicSignatures(members: readonly Member[]): Map<string, PresetSignature> {
  const exported = members.filter((member) => member.exportedFrom.length > 0);
  return new Map(exported.flatMap(({ definition }) => signaturesOf(definition).map((s) => [s.name, s.signature])));
}

/** Returns copies of `members` with the new defaults. `explainAbsence` knows the rules of features left out. */
export function applyDefaults(
  members: readonly Member[],
  { defaults, test_defaults }: RulesetSpec,
  findings: Finding[],
  explainAbsence: (name: string) => string | undefined,
): Member[] {
  const copies = members.map((member) => ({ ...member, definition: structuredClone(member.definition) }));
  const signatures = publicSignatures(copies);
  const passedOn = new Map(members.map(({ definition, passesOn }) => [definition.name, passesOn]));
  const changed = new Map<string, Record<string, Value>>();
  for (const [owner, values] of Object.entries(defaults ?? {})) {
    const signature = signatures.get(owner);
    if (!signature) {
      const fix = explainAbsence(owner) ?? suggest(owner, signatures.keys());
      findings.push({ path: ["defaults", owner], key: true, message: `unknown rule ${show(owner)}`, fix });
      continue;
    }
    const attrs = new Map(Object.entries({ ...passedOn.get(owner), ...signature.attrs }));
    const valid = Object.entries(values).filter(([name, value]) => {
      const attr = attrs.get(name);
      const objection = attr
        ? checkDefault(attr, value)
        : { key: true, message: `unknown attribute ${show(name)}`, fix: suggest(name, attrs.keys()) };
      if (objection) findings.push({ path: ["defaults", owner, name], ...objection });
      return !objection;
    });
    changed.set(owner, Object.fromEntries(valid));
  }

  const wrapped = new Map(members.map(({ definition, wraps = "" }) => [definition.name, wraps]));
  const ofTests = testDefaultsByMacro(members, test_defaults, findings);
  for (const [owner, signature] of signatures) {
    const values = new Map(
      Object.entries({ ...ofTests.get(owner), ...changed.get(wrapped.get(owner) ?? ""), ...changed.get(owner) }),
    );
    const withDefault = ([name, attr]: [string, Attr]) => [
      name,
      values.has(name) ? { ...attr, default: values.get(name), mandatory: undefined } : attr,
    ];
    if (values.size === 0) continue;
    const isPreset = ([name]: [string, Attr]) =>
      Object.hasOwn({ ...ofTests.get(owner), ...changed.get(owner) }, name) && !signature.attrs?.[name];
    signature.presets = Object.fromEntries(
      Object.entries(passedOn.get(owner) ?? {})
        .filter(isPreset)
        .map(withDefault),
    );
    signature.attrs = Object.fromEntries(Object.entries(signature.attrs ?? {}).map(withDefault));
  }
  return copies;
}
