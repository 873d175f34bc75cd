/** Fits the built-in parts of a ruleset to templates and rules that were written for an earlier rulegen. */
import type { Problem } from "../errors.js";
import { LIBRARIES } from "../features/feature.js";
import type { Member, Ruleset } from "../spec/ruleset.js";
import { builtInTemplates, type Templates } from "../spec/templates.js";
import { adviseOn, problemIn, updateCommand } from "./advice.js";
import { causeOf, type FittedMember, fitMember } from "./fit-member.js";
import { HoldBack, type Part } from "./hold-back.js";
import { releasedTemplate, withReleasedNames } from "./includes.js";
import { hasChangedSinceRelease, type Override, releasedTextOf } from "./overrides.js";
import { relocateOwn } from "./own-templates.js";
import { relocateDefinition } from "./relocate.js";
import { releasedNameOf } from "./successors.js";

export type Contents = Pick<Ruleset, "members" | "files">;

export interface TemplatesFolder {
  path: string;
  templates: Templates;
  overrides: readonly Override[];
}

export interface Adapted extends Contents {
  templates: Templates;
  problems: Problem[];
  warnings: Problem[];
  /** The cause for each rule, function or parameter that cannot be used, by its name in `defaults`. */
  refused: ReadonlyMap<string, string>;
}

export function adapt(builtIn: Contents, own: Contents, folder: TemplatesFolder, hasRuntime: boolean): Adapted {
  const { problems, warnings, usable } = adviseOn(folder.overrides, folder.path, hasRuntime);
  const update = `Run \`${updateCommand(folder.path)}\``;
  const ownParts = partsOf(own);
  const parts = partsOf({ ...builtIn, files: [...builtIn.files, ...LIBRARIES] });

  const relocated = relocateOwn(folder.templates, usable.values(), ownParts);
  const overriding = new Map(
    [...usable].map(([name, { template }]) => [name, relocated.get(template.name) ?? template]),
  );
  // A refused override is reported once, and not again for each mistake that rendering it would find.
  const overrideNames = new Set(folder.overrides.map(({ template }) => template.name));
  const others = [...relocated].filter(([name]) => !(overrideNames.has(name) && builtInTemplates().has(name)));
  const templates = new Map([...builtInTemplates(), ...others, ...overriding]);

  const holdBack = new HoldBack(parts, new Map([...overriding].map(([name, { text }]) => [name, text])));
  const shadowed = shadowedBy(own.members, builtIn.members);
  for (const [{ definition }, { origin }] of shadowed) {
    holdBack.hold(definition.implementation, `the rule ${definition.name}`);
    const message = `the ruleset now has a ${definition.name} of its own, which is left out in favour of this one`;
    warnings.push({ location: origin?.(), message, fix: "To have both, rename yours." });
  }
  for (const [name, override] of usable) {
    if (override.releasedName && hasChangedSinceRelease(name)) holdBack.addOverride(name, causeOf(override));
  }
  holdBack.spread();

  const held = new Map<string, string>();
  for (const [name, cause] of holdBack.released) {
    const override = usable.get(name);
    if (override?.releasedName || !hasChangedSinceRelease(name)) continue;
    if (override) {
      const message = `${cause} is from the first release, and works only with that release's version of this one`;
      problems.push(problemIn(override.template, 1, message, `${update} to bring it up to date.`));
    }
    held.set(name, cause);
    templates.set(name, releasedTemplate(releasedNameOf(name) ?? name, releasedTextOf(name) ?? ""));
  }

  const fitted = builtIn.members
    .filter((member) => !shadowed.has(member))
    .map((member) => fitMember(member, { templates, overrides: usable, holdBack, parts }));
  const refused = refusedIn(fitted);
  warnings.push(...describeLosses(held, refused, update));
  const needed = [...parts, ...ownParts].map(({ name }) => name);
  return {
    members: [
      ...fitted.flatMap(({ member }) => member ?? []),
      ...own.members.map((member) => ({ ...member, definition: relocateDefinition(member.definition) })),
    ],
    files: [...builtIn.files.filter(({ template }) => !holdBack.unusable.has(template)), ...own.files],
    templates: withReleasedNames(templates, relocated, needed),
    problems,
    warnings,
    refused,
  };
}

function partsOf({ members, files }: Contents): Part[] {
  return [
    ...members.map((member) => ({ name: member.definition.implementation, path: member.path, member })),
    ...files.map(({ template, path }) => ({ name: template, path })),
  ];
}

/** Each public built-in whose name one of the spec's own rules had first, and that rule. */
function shadowedBy(own: readonly Member[], builtIn: readonly Member[]): Map<Member, Member> {
  const keyOf = ({ definition }: Member) => definition.name.toLowerCase();
  const byName = new Map(own.map((member) => [keyOf(member), member]));
  return new Map(
    builtIn.flatMap((member) => {
      const rival = member.exportedFrom.length > 0 && byName.get(keyOf(member));
      return rival ? [[member, rival] as const] : [];
    }),
  );
}

function refusedIn(fitted: readonly FittedMember[]): Map<string, string> {
  return new Map(fitted.flatMap(({ refused }) => refused?.names.map((name) => [name, refused.cause] as const) ?? []));
}

function describeLosses(held: ReadonlyMap<string, string>, refused: ReadonlyMap<string, string>, update: string) {
  return [...new Set([...held.values(), ...refused.values()])].map((cause): Problem => {
    const list = (causes: ReadonlyMap<string, string>, loss: string) => {
      const names = [...causes.keys()].filter((name) => causes.get(name) === cause);
      return names.length > 0 ? [`${loss}: ${names.join(", ")}`] : [];
    };
    const losses = [...list(refused, "these cannot be used"), ...list(held, "these stay as in the first release")];
    const fix = cause.startsWith("the rule")
      ? "Rename that rule."
      : `${update}, and have the template pass on each parameter that it does not use.`;
    return { message: `because of ${cause}, ${losses.join("; and ")}`, fix };
  });
}
