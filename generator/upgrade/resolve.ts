/** From a name on the command line to a template. */
import { basename } from "node:path/posix";
import { UsageError } from "../errors.js";
import { suggest } from "../spec/suggest.js";
import { builtInsCalled, builtInTemplates, type Template } from "../spec/templates.js";
import { FIRST_RELEASE_TEXTS } from "./first-release/index.js";
import { successorsOfFormer } from "./former-names.js";
import type { Override } from "./override.js";
import { REMOVED } from "./removed.js";

export interface Resolved {
  template: Template;
  /** Set if the name is not today's. */
  formerName?: string;
}

/** Takes a path or a file name, of today or of an earlier release. A file name keeps the meaning that it had first. */
export function resolveTemplate(name: string): Resolved {
  const templates = builtInTemplates();
  const current = builtInsCalled(name);
  const formerName = templates.has(withExtension(name))
    ? undefined
    : (findAmong(FIRST_RELEASE_TEXTS, name) ?? (current.length === 0 ? findAmong(REMOVED, name) : undefined));
  const matches = formerName ? successorsOfFormer(formerName).slice(0, 1) : current;
  if (matches.length > 1) throw new UsageError(`"${name}" could be ${matches.join(" or ")}. Give the whole path.`);
  const template = templates.get(matches[0] ?? "");
  if (template) return { template, formerName };

  const list = "`rulegen eject` lists them.";
  if (formerName) throw new UsageError(`${formerName} is no longer one of the built-in templates. ${list}`);
  const known = [...templates.keys()].flatMap((path) => [path, path.replace(/^.*\/|\.hbs$/g, "")]);
  const hint = suggest(name, known);
  throw new UsageError(`No built-in template "${name}". ${hint.startsWith("Did") ? hint : list}`);
}

/** The overrides that a name means: a file whose template has lost that name, or else all of one template. */
export function chooseOverrides(overrides: readonly Override[], name: string): Override[] {
  const displaced = overrides.filter(({ template, builtIn }) => template.name !== builtIn?.name);
  const named = displaced.filter(({ template }) =>
    [template.name, basename(template.name)].includes(withExtension(name)),
  );
  if (named.length > 0 && builtInsCalled(name).length === 0) return named;
  const chosen = resolveTemplate(name).template.name;
  return overrides.filter(({ builtIn, heirs }) => (builtIn?.name ?? heirs[0]) === chosen);
}

function findAmong(texts: ReadonlyMap<string, string>, name: string): string | undefined {
  const wanted = withExtension(name);
  const namesakes = [...texts.keys()].filter((known) => basename(known) === basename(wanted));
  return texts.has(wanted) ? wanted : namesakes.length === 1 ? namesakes[0] : undefined;
}

function withExtension(name: string): string {
  return name.endsWith(".hbs") ? name : `${name}.hbs`;
}
