/** Gives a built-in definition the signature, and its template the additions, with which an older text works. */
import { labelOf } from "../../render/labels.js";
import type { Member } from "../../spec/ruleset.js";
import { signaturesOf } from "../../spec/signatures.js";
import { builtInTemplates, type Template } from "../../spec/templates.js";
import type { Definition } from "../../spec/types.js";
import { reachedFrom } from "../includes.js";
import type { Override, UsableOverride } from "../override.js";
import type { HoldBack, Part } from "./hold-back.js";
import { fitNewParameters, refusal } from "./new-parameters.js";
import { withText } from "./own-templates.js";
import { RELEASED } from "./released.js";
import { relocateDefinition } from "./relocate.js";
import { selfContained } from "./self-contained.js";
import { releasedNameOf } from "./successors.js";

export interface Setting {
  /** Gains what the members need. */
  templates: Map<string, Template>;
  overrides: ReadonlyMap<string, UsableOverride>;
  holdBack: HoldBack;
  parts: readonly Part[];
}

export interface FittedMember {
  /** Absent if it is left out. */
  member?: Member;
  /** What cannot be used, named as in `defaults`, and why. */
  refused?: { names: readonly string[]; cause: string };
}

export function fitMember(member: Member, setting: Setting): FittedMember {
  const { templates, overrides, holdBack } = setting;
  const { definition } = member;
  const name = definition.implementation;
  const unusable = holdBack.unusable.get(name);
  if (unusable) return refuseWhole(member, unusable, templates);

  const template = templates.get(name);
  const released = RELEASED.get(releasedNameOf(name) ?? "");
  const override = overrides.get(name);
  const cause = holdBack.cutOff.get(name) ?? holdBack.released.get(name) ?? (override && causeOf(override));
  if (!template || !released?.definition || !cause) return { member };

  if (definition.kind === "macro" || definition.kind === "struct") {
    const textOf = (key: string) => templates.get(key)?.text;
    const fitted = fitNewParameters({
      definition,
      released,
      builtInText: builtInTemplates().get(name)?.text ?? "",
      text: template.text,
      included: [...reachedFrom([name], textOf)].slice(1).map(textOf).join("\n"),
      isReleased: !override?.merged,
      isCutOff: holdBack.cutOff.has(name),
      cause,
    });
    templates.set(name, withText(template, fitted.text));
    for (const partial of fitted.partials) templates.set(partial.name, partial);
    return { member: { ...member, definition: fitted.definition }, refused: { names: fitted.refused, cause } };
  }

  if (!holdBack.released.has(name)) return { member };
  const asReleased = { ...relocateDefinition(released.definition), implementation: name };
  for (const script of scriptsOf(asReleased, setting.parts)) {
    for (const [key, pasted] of selfContained(script, templates)) templates.set(key, pasted);
  }
  const known = new Set(attributesOf(asReleased));
  const names = member.exportedFrom.length > 0 ? attributesOf(definition).filter((key) => !known.has(key)) : [];
  return { member: { ...member, definition: asReleased }, refused: { names, cause } };
}

/** It ends up in generated files, so it names no folder of this machine. */
export function causeOf({ template }: Override): string {
  return `the template ${template.name}`;
}

/** A public macro stays, so that loading it works and calling it says what is wrong. */
function refuseWhole(member: Member, cause: string, templates: Map<string, Template>): FittedMember {
  const { name, kind, implementation } = member.definition;
  if (member.exportedFrom.length === 0) return {};
  const refused = { names: [name], cause };
  if (kind !== "macro") return { refused };
  const text = `{{def "${name}"}}\n    ${refusal(name, cause)}\n`;
  templates.set(implementation, { name: implementation, file: implementation, text });
  return { member, refused };
}

function attributesOf(definition: Definition): string[] {
  return signaturesOf(definition).flatMap(({ name, signature }) =>
    Object.keys(signature.attrs ?? {}).flatMap((key) => (key.startsWith("_") ? [] : `${name}.${key}`)),
  );
}

/** The templates of the files that a rule's attributes name by default. */
function scriptsOf(definition: Definition, parts: readonly Part[]): string[] {
  const attrs = signaturesOf(definition).flatMap(({ signature }) => Object.values(signature.attrs ?? {}));
  const labels = new Set(attrs.map((attr) => attr.default));
  return parts.filter(({ path }) => labels.has(labelOf(path))).map(({ name }) => name);
}
