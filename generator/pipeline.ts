import { type Problem, SpecError } from "./errors.js";
import { formatStarlark } from "./output/format.js";
import type { OutputFiles } from "./render/files.js";
import { render } from "./render/render.js";
import { assemble } from "./spec/assemble.js";
import { loadSpec, sourceFromValue } from "./spec/load.js";
import type { Ruleset } from "./spec/ruleset.js";
import type { SpecSource } from "./spec/source.js";
import type { Maintainer, RulesetSpec } from "./spec/types.js";
import { validate } from "./spec/validate.js";
import { type Upgraded, upgrade } from "./upgrade/upgrade.js";

export interface Generated {
  module: Ruleset["module"];
  files: OutputFiles;
}

interface Options {
  /** Replaces the spec's version. */
  version?: string;
  /** Hears of each file and folder that the result depends on. */
  onRead?: (path: string) => void;
  /** Hears of what deserves a look but stops nothing. */
  onWarning?: (warning: Problem) => void;
}

/** Loads, upgrades, validates, renders and formats a spec file, or the default ruleset. Writes nothing. */
export async function generate(specFile: string | undefined, options: Options = {}): Promise<Generated> {
  const source = specFile === undefined ? sourceFromValue({}, ".") : await loadSpec(specFile, options.onRead);
  return generateFrom(source, options);
}

/**
 * Renders a spec to a map from each path to its content and mode. `folder` is where the spec's `templates` path starts.
 * Throws a `SpecError` that lists every mistake.
 */
export function renderRuleset(
  spec: RulesetSpec = {},
  { folder = ".", onWarning }: { folder?: string; onWarning?: (warning: Problem) => void } = {},
): OutputFiles {
  return generateFrom(sourceFromValue(spec, folder), { onWarning }).files;
}

function generateFrom(source: SpecSource, { version, onRead, onWarning }: Options): Generated {
  const upgraded = upgrade(assemble(source, onRead), onRead);
  let result = build(upgraded, version);
  if (result.problems.length > 0 && upgraded.fallback) {
    const other = build(upgraded.fallback(), version);
    if (other.problems.length < result.problems.length) result = other;
  }
  for (const warning of [...(source.warnings ?? []), ...result.warnings]) onWarning?.(warning);
  if (result.problems.length > 0) throw new SpecError(result.problems);
  return { module: result.module, files: result.files };
}

function build(upgraded: Upgraded, version: string | undefined) {
  const validated = validate(upgraded.edition);
  const module = { ...validated.ruleset.module, ...(version && { version }) };
  module.maintainers &&= module.maintainers.map(withKeysInOrder);
  const rendered = render({ ...validated.ruleset, module });
  const formatted = formatStarlark(rendered.drafts);
  const mistakes = [...validated.problems, ...upgraded.problems, ...rendered.problems];
  // A faulty rule is left out, so the loads that name it fail too. Those are not mistakes of their own.
  const problems = [...(mistakes.length > 0 ? mistakes : rendered.loadProblems), ...formatted.problems];
  return {
    module,
    files: formatted.files,
    problems: problems.map(upgraded.asWritten),
    warnings: [...upgraded.warnings, ...validated.warnings],
  };
}

/** Maintainers are written out as JSON, whose bytes must not depend on how the spec was typed. */
function withKeysInOrder({ name, email, github, github_user_id, ...rest }: Maintainer): Maintainer {
  const entries = Object.entries({ name, email, github, github_user_id, ...rest });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
