/** Fits the built-in parts of a ruleset to the release's overrides that could not be merged, and to its specs. */
import type { Problem } from "../../errors.js";
import { LIBRARIES } from "../../features/feature.js";
import type { Contents, Edition } from "../../spec/assemble.js";
import { signaturesOf } from "../../spec/signatures.js";
import { problemIn } from "../as-written.js";
import type { UsableOverride } from "../override.js";
import { causeOf, type FittedMember, fitMember } from "./fit-member.js";
import { HoldBack, type Part } from "./hold-back.js";
import { looksInKwargs } from "./new-parameters.js";
import { relocateOwn, withText } from "./own-templates.js";
import { withoutRefused } from "./refused-defaults.js";
import { hasChangedSinceRelease, releasedTextOf, relocate, relocateDefinition } from "./relocate.js";
import { releasedNameOf } from "./successors.js";

export interface Adapted {
  edition: Edition;
  /** As they are used: one that is held back has lost its merge. */
  overrides: UsableOverride[];
  problems: Problem[];
  warnings: Problem[];
}

export function fitToFirstRelease(edition: Edition, usable: readonly UsableOverride[], update: string): Adapted {
  const { builtIn, own, spec } = edition;
  const problems: Problem[] = [];
  const warnings: Problem[] = [];
  const parts = partsOf({ ...builtIn, files: [...builtIn.files, ...LIBRARIES] });
  const overrides = new Map(usable.map((override) => [override.builtIn.name, override]));

  const relocated = relocateOwn(edition.folder?.templates ?? new Map(), usable, partsOf(own));
  const asWritten = ({ template }: UsableOverride) => relocated.get(template.name) ?? template;
  const templates = new Map(edition.templates);
  for (const [name, template] of relocated)
    if (templates.get(name)?.file === template.file) templates.set(name, template);
  for (const [name, override] of overrides) {
    const { merged, template } = override;
    templates.set(name, merged && merged !== template ? withText(merged, relocate(merged.text)) : asWritten(override));
  }

  const holdBack = new HoldBack(
    parts,
    new Map([...overrides].map(([name, override]) => [name, asWritten(override).text])),
    new Map([...overrides.keys()].map((name) => [name, templates.get(name)?.text ?? ""])),
  );
  for (const [name, override] of overrides) {
    if (!override.firstRelease || (override.merged && !needsReleasedSignature(override, parts))) continue;
    overrides.set(name, { ...override, merged: undefined });
    templates.set(name, asWritten(override));
    if (hasChangedSinceRelease(name)) holdBack.addOverride(name, causeOf(override));
  }
  holdBack.spread();

  const held = new Map<string, string>();
  for (const [name, cause] of holdBack.released) {
    const override = overrides.get(name);
    if (override?.firstRelease) {
      overrides.set(name, { ...override, merged: undefined });
      templates.set(name, asWritten(override));
    } else if (hasChangedSinceRelease(name)) {
      if (override) {
        const message = `${cause} is from the first release, and works only with that release's version of this one`;
        problems.push(problemIn(override.template, 1, message, `${update} to bring it up to date.`));
      }
      held.set(name, cause);
      const [former, text = ""] = [releasedNameOf(name) ?? name, releasedTextOf(name)];
      templates.set(name, { name: `${former} of the first release`, file: `${former} (first release)`, text });
    }
  }

  const fitted = builtIn.members.map((member) => fitMember(member, { templates, overrides, holdBack, parts }));
  const refused = refusedIn(fitted);
  warnings.push(...describeLosses(held, refused, update));
  const findings = [...edition.findings];
  return {
    edition: {
      ...edition,
      spec: { ...spec, defaults: withoutRefused(spec.defaults, refused, findings) },
      findings,
      builtIn: {
        members: fitted.flatMap(({ member }) => member ?? []),
        files: builtIn.files.filter(({ template }) => !holdBack.unusable.has(template)),
      },
      own: {
        ...own,
        members: own.members.map((member) => ({ ...member, definition: relocateDefinition(member.definition) })),
      },
      templates,
    },
    overrides: [...overrides.values()],
    problems,
    warnings,
  };
}

/** Such lines merge cleanly, and would then find nothing. */
function needsReleasedSignature({ template, base, builtIn }: UsableOverride, parts: readonly Part[]): boolean {
  const definition = parts.find(({ name }) => name === builtIn.name)?.member?.definition;
  return (definition ? signaturesOf(definition) : [])
    .flatMap(({ signature }) => Object.keys(signature.attrs ?? {}))
    .some((parameter) => looksInKwargs(template.text, parameter) && !looksInKwargs(base, parameter));
}

function partsOf({ members, files }: Contents): Part[] {
  return [
    ...members.map((member) => ({ name: member.definition.implementation, path: member.path, member })),
    ...files.map(({ template, path }) => ({ name: template, path })),
  ];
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
    const fix = `${update}, and have the template pass on each parameter that it does not use.`;
    return { message: `because of ${cause}, ${losses.join("; and ")}`, fix };
  });
}
