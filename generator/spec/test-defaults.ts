/** `test_defaults`, which reach every test macro. */
import { bazelIntegrationSuite, bazelIntegrationTest } from "../features/integration_tests/declare.js";
import { checkDefault } from "./check-attr.js";
import type { Member } from "./ruleset.js";
import type { Finding } from "./source.js";
import { show, suggest } from "./suggest.js";
import type { Attr, RulesetSpec, Value } from "./types.js";

const [SINGLE, SUITE] = [bazelIntegrationTest.name, bazelIntegrationSuite.name];

/** The others call one of these two. */
const isTestMacro = ({ definition, wraps }: Member) => wraps !== undefined || [SINGLE, SUITE].includes(definition.name);

function attributesOf(member: Member | undefined): Map<string, Attr> {
  const own = member?.definition.kind === "macro" ? member.definition.attrs : {};
  return new Map(Object.entries({ ...member?.passesOn, ...own }));
}

/** For each test macro, the values that it has to apply itself. What it only passes on, the macro that it calls applies. */
export function testDefaultsByMacro(
  members: readonly Member[],
  values: RulesetSpec["test_defaults"] = {},
  findings: Finding[],
): Map<string, Record<string, Value>> {
  const macros = members.filter(isTestMacro).map((member) => ({ member, attrs: attributesOf(member) }));
  const valid = Object.entries(values).filter(([name, value]) => {
    const takers = macros.flatMap(({ attrs }) => attrs.get(name) ?? []);
    const known = new Set(macros.flatMap(({ attrs }) => [...attrs.keys()]));
    const objection =
      takers.length > 0
        ? takers.map((attr) => checkDefault(attr, value)).find(Boolean)
        : { key: true, message: `no test macro has the attribute ${show(name)}`, fix: suggest(name, known) };
    if (objection) findings.push({ path: ["test_defaults", name], ...objection });
    return !objection;
  });
  const ofSingle = attributesOf(members.find(({ definition }) => definition.name === SINGLE));
  return new Map(
    macros.map(({ member: { definition, wraps }, attrs }) => {
      const isNamed = (name: string) => definition.kind === "macro" && Object.hasOwn(definition.attrs ?? {}, name);
      const applies = (name: string) => isNamed(name) || (attrs.has(name) && !(wraps === SINGLE && ofSingle.has(name)));
      return [definition.name, Object.fromEntries(valid.filter(([name]) => applies(name)))];
    }),
  );
}

/** `suite = True` looks like a mere switch for speed, and would drop these. */
export function defaultsThatSuitesLack(
  members: readonly Member[],
  { defaults, test_defaults }: RulesetSpec,
): Finding[] {
  const ofSuite = attributesOf(members.find(({ definition }) => definition.name === SUITE));
  const reachSuites = { ...test_defaults, ...defaults?.[SUITE] };
  return Object.keys(defaults?.[SINGLE] ?? {})
    .filter((name) => ofSuite.has(name) && !Object.hasOwn(reachSuites, name))
    .map((name) => ({
      path: ["defaults", SINGLE, name],
      key: true,
      message: `${show(name)} does not reach suites, scenario tests or examples with suite = True`,
      fix: `Move it to test_defaults, which every test follows. Or give ${SUITE} a value of its own.`,
    }));
}
