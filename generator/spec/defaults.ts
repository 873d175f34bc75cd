import { checkDefault } from "./check-attr.js";
import type { Member } from "./ruleset.js";
import { signaturesOf } from "./signatures.js";
import type { Finding } from "./source.js";
import { show, suggest } from "./suggest.js";
import type { FunctionSignature, RulesetSpec } from "./types.js";

function publicSignatures(members: readonly Member[]): Map<string, FunctionSignature> {
  const exported = members.filter((member) => member.exportedFrom.length > 0);
  return new Map(exported.flatMap(({ definition }) => signaturesOf(definition).map((s) => [s.name, s.signature])));
}

/** Returns copies of `members` with the new defaults. `explainAbsence` knows the rules of features left out. */
export function applyDefaults(
  members: readonly Member[],
  defaults: RulesetSpec["defaults"],
  findings: Finding[],
  explainAbsence: (name: string) => string | undefined,
): Member[] {
  const copies = members.map((member) => ({ ...member, definition: structuredClone(member.definition) }));
  const signatures = publicSignatures(copies);
  for (const [owner, values] of Object.entries(defaults ?? {})) {
    const signature = signatures.get(owner);
    if (!signature) {
      const fix = explainAbsence(owner) ?? suggest(owner, signatures.keys());
      findings.push({ path: ["defaults", owner], key: true, message: `unknown rule ${show(owner)}`, fix });
      continue;
    }
    const attrs = new Map(Object.entries(signature.attrs ?? {}));
    for (const [name, value] of Object.entries(values)) {
      const path = ["defaults", owner, name];
      const attr = attrs.get(name);
      const objection = attr
        ? checkDefault(attr, value)
        : { key: true, message: `unknown attribute ${show(name)}`, fix: suggest(name, attrs.keys()) };
      if (objection) findings.push({ path, ...objection });
      else if (attr) attrs.set(name, { ...attr, default: value, mandatory: undefined });
    }
    signature.attrs = Object.fromEntries(attrs);
  }
  return copies;
}
