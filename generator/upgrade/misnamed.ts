import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Problem } from "../errors.js";
import type { TemplatesFolder } from "../spec/assemble.js";
import { displayPath } from "../spec/read-text.js";
import { suggest } from "../spec/suggest.js";
import { builtInsCalled, builtInTemplates } from "../spec/templates.js";
import type { RulesetSpec } from "../spec/types.js";
import { FORMER_TEXTS } from "./former-names.js";
import { includesOf } from "./includes.js";
import type { Override } from "./override.js";

/** Finds files that look like overrides but have the wrong name or folder, and would be ignored in silence. */
export function findMisnamedOverrides(
  spec: RulesetSpec,
  { path: folder, templates: own }: TemplatesFolder,
  overrides: readonly Override[],
): Problem[] {
  const builtIn = [...builtInTemplates().keys()];
  const overridable = [...new Set([...builtIn, ...FORMER_TEXTS.keys()])];
  const builtInFolders = new Set(overridable.map(dirname));
  const used = new Set([
    ...overridable,
    ...overrides.map(({ template }) => template.name),
    ...(spec.rules ?? []).map((rule) => rule.implementation),
    ...(spec.files ?? []).map((file) => file.template),
    ...[...own.values()].flatMap(({ text }) => includesOf(text)),
  ]);

  const problems: Problem[] = [];
  const report = (file: string, fix: string) => problems.push({ message: `${file}: overrides nothing`, fix });
  for (const { name, file } of own.values()) {
    if (used.has(name)) continue;
    const [meant] = builtInsCalled(name);
    if (meant) report(file, `Move it to ${meant} in the templates folder.`);
    else if (builtInFolders.has(dirname(name)))
      report(
        file,
        suggest(
          name,
          overridable.filter((known) => dirname(known) === dirname(name)),
        ),
      );
  }
  for (const name of overridable) {
    const bare = join(folder, name.replace(/\.hbs$/, ""));
    if (existsSync(bare) && !own.has(name)) report(displayPath(bare), "Add .hbs to its name.");
  }
  return problems;
}
