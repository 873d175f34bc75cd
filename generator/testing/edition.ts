import { render } from "../render/render.js";
import { assemble } from "../spec/assemble.js";
import { sourceFromValue } from "../spec/load.js";
import type { Definition, RulesetSpec } from "../spec/types.js";
import { validate } from "../spec/validate.js";
import { project } from "./project.js";

/** A spec with only `rules`, whose templates last for one test. */
export function edition(rules: readonly Definition[], templates: Record<string, string>): RulesetSpec {
  return { features: [], templates: project(templates), rules };
}

/** Each mistake, as "TEMPLATE:LINE:COLUMN MESSAGE | FIX". It runs no buildifier, so it is quick. */
export function mistakesOf(spec: RulesetSpec): string[] {
  const validated = validate(assemble(sourceFromValue(spec, ".")));
  const { problems, loadProblems } = render(validated.ruleset);
  return [...validated.problems, ...problems, ...loadProblems].map(({ location: at, message, fix }) =>
    `${at ? `${at.file}:${at.line}:${at.column} ` : ""}${message} | ${fix}`.replace(/^\S*rulegen-test-\w+\//, ""),
  );
}
