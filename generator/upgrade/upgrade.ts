/** The step that fits what a user wrote for an earlier rulegen to today's templates. It changes no file. */
import { join } from "node:path";
import type { Problem } from "../errors.js";
import type { Edition } from "../spec/assemble.js";
import { builtInTemplates } from "../spec/templates.js";
import { adviseOn, noteOn, updateCommand } from "./advice.js";
import { asWritten } from "./as-written.js";
import { findOverrides } from "./find-overrides.js";
import { fitToFirstRelease } from "./first-release/index.js";
import { withFormerNames } from "./former-names.js";
import { findMisnamedOverrides } from "./misnamed.js";
import { isOutOfDate, type UsableOverride } from "./override.js";
import { RECORD_PATH, readRecord } from "./record.js";
import { withoutShadowed } from "./shadowing.js";

export interface Upgraded {
  edition: Edition;
  problems: Problem[];
  warnings: Problem[];
  /** Moves a problem from the text that was rendered to the file that the user can mend. */
  asWritten(problem: Problem): Problem;
  /** The edition with the first release's overrides unmerged, for where a clean merge does not render. */
  fallback?(): Upgraded;
}

/** Whether anything may have been written for the first release, whose labels and signatures were others. */
function hasFirstReleaseParts({ builtIn, own, folder }: Edition, overrides: readonly UsableOverride[]): boolean {
  const texts = [JSON.stringify(own.members), ...[...(folder?.templates.values() ?? [])].map(({ text }) => text)];
  // `eject --update` gives such an override a record, and cannot make it pass on the parameters that came later.
  const mayDropParameters = ({ builtIn: { name }, template }: UsableOverride) =>
    builtIn.members.some(
      ({ definition: { implementation, kind } }) =>
        implementation === name && (kind === "struct" || (kind === "macro" && !template.text.includes("{{forward"))),
    );
  return (
    overrides.some((override) => override.firstRelease || mayDropParameters(override)) ||
    texts.some((text) => /bazel_integration_test\/private(:|\/\w+\.)/.test(text)) ||
    own.files.some(({ path }) => path.startsWith("bazel_integration_test/private/"))
  );
}

export function upgrade(whole: Edition, onRead?: (path: string) => void): Upgraded {
  const { edition, warnings: shadowings } = withoutShadowed(whole);
  const { folder, spec, features } = edition;
  if (folder) onRead?.(join(folder.path, RECORD_PATH));
  const overrides = folder ? findOverrides(folder.templates, readRecord(folder.path)) : [];
  const strays = folder ? findMisnamedOverrides(spec, folder, overrides) : [];
  const update = `Run \`${updateCommand(folder?.path ?? ".")}\``;
  const hasRuntime = features.some(({ name }) => name === "integration_tests");
  const advice = adviseOn(overrides, update, hasRuntime);

  const applying = (usable: readonly UsableOverride[]): Upgraded => {
    const templates = new Map(edition.templates);
    // A refused override is reported once, and not again for each mistake that rendering it would find.
    for (const { template } of overrides) {
      const builtIn = builtInTemplates().get(template.name);
      if (builtIn) templates.set(template.name, builtIn);
    }
    for (const { builtIn, merged } of usable) if (merged) templates.set(builtIn.name, merged);
    const merged = { ...edition, templates };
    const fitted = hasFirstReleaseParts(merged, usable)
      ? fitToFirstRelease(merged, usable, update)
      : { edition: merged, overrides: usable, problems: [], warnings: [] };
    return {
      edition: withFormerNames(fitted.edition),
      problems: [...strays, ...advice.problems, ...fitted.problems],
      warnings: [
        ...fitted.overrides.filter(isOutOfDate).map((override) => noteOn(override, update)),
        ...advice.warnings,
        ...shadowings,
        ...fitted.warnings,
      ],
      asWritten: (problem) => asWritten(problem, folder?.templates ?? new Map(), fitted.overrides),
    };
  };

  const canFallBack = (override: UsableOverride) => override.firstRelease && override.merged && isOutOfDate(override);
  const unmerged = advice.usable.map((override) =>
    canFallBack(override) ? { ...override, merged: undefined } : override,
  );
  return {
    ...applying(advice.usable),
    fallback: advice.usable.some(canFallBack) ? () => applying(unmerged) : undefined,
  };
}
