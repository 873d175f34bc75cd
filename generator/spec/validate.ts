import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Problem } from "../errors.js";
import { STANDARD_MODULES } from "../features/feature.js";
import { FEATURES, withNeeds } from "../features/index.js";
import { PACKAGE_VERSION } from "../package-root.js";
import { adapt, type TemplatesFolder } from "../upgrade/adapt.js";
import { findOverrides } from "../upgrade/overrides.js";
import { RECORD_PATH, readRecord } from "../upgrade/record.js";
import { RELEASED, RELEASED_PUBLIC_NAMES } from "../upgrade/released.js";
import { checkDefinition } from "./check-definition.js";
import { checkSettings } from "./check-settings.js";
import { checkShape, type Salvaged } from "./check-shape.js";
import { applyDefaults, withoutRefused } from "./defaults.js";
import { findMisnamedOverrides } from "./misnamed-overrides.js";
import { checkRelativePath } from "./names.js";
import { DEFAULT_MODULE_NAME, type Member, type Ruleset } from "./ruleset.js";
import { type Finding, firstFindings, type SpecPath, type SpecSource, toProblem } from "./source.js";
import { show } from "./suggest.js";
import { builtInTemplates, readTemplates, suggestTemplate, type Templates } from "./templates.js";
import type { RulesetSpec } from "./types.js";

export interface Validated {
  ruleset: Ruleset;
  problems: Problem[];
  warnings: Problem[];
  /** The user's templates as they were written. The ruleset has them with today's labels. */
  ownTemplates: Templates;
}

/**
 * Finds every mistake in a spec. The ruleset leaves the faulty parts out, so that rendering it can add the mistakes
 * in the templates to the same report.
 */
export function validate(source: SpecSource, onRead?: (path: string) => void): Validated {
  const salvaged = checkShape(source.value);
  const { spec, findings } = salvaged;
  findings.push(...firstFindings(checkSettings(spec)));

  const strays: Problem[] = [];
  const folder = loadTemplates(spec, source.folder, findings, strays, onRead);
  const features = withNeeds(spec.features);
  const own = ownParts(salvaged, source, new Map([...builtInTemplates(), ...folder.templates]));
  const builtIn = {
    members: features.flatMap((feature) => feature.members),
    files: features.flatMap((feature) => feature.files),
  };
  const hasRuntime = features.some(({ name }) => name === "integration_tests");
  const { members, files, templates, refused, ...adapted } = adapt(builtIn, own, folder, hasRuntime);
  const defaults = withoutRefused(spec.defaults, refused, findings);
  const needed = features
    .flatMap((feature) => feature.dependencies)
    .map((name) => [name, STANDARD_MODULES[name].version] as const);

  const ruleset: Ruleset = {
    module: { name: DEFAULT_MODULE_NAME, version: PACKAGE_VERSION, ...spec.module },
    features: features.map((feature) => feature.name),
    mirrors: spec.downloads?.mirrors ?? [],
    dependencies: new Map([...needed, ...Object.entries(spec.dependencies ?? {})]),
    members: applyDefaults(members, defaults, findings, explainAbsence(members, spec)),
    files,
    templates,
    allowedNames: spec.allowed_names ?? [],
  };
  if (Object.hasOwn(STANDARD_MODULES, ruleset.module.name) || ruleset.dependencies.has(ruleset.module.name)) {
    findings.push({ path: ["module", "name"], message: "is also a dependency's name", fix: "Choose another name." });
  }

  const problems = firstFindings(findings).map((finding) => toProblem(source, finding));
  // Where the compiler and the validator object to one line, the validator has the better advice.
  const lineOf = ({ location }: Problem) => `${location?.file}:${location?.line}`;
  const covered = new Set(problems.map(lineOf));
  const loading = source.problems.filter((problem) => !covered.has(lineOf(problem)));
  return {
    ruleset,
    problems: [...problems, ...loading, ...strays, ...adapted.problems],
    warnings: [...(source.warnings ?? []), ...adapted.warnings],
    ownTemplates: folder.templates,
  };
}

function loadTemplates(
  spec: RulesetSpec,
  specFolder: string,
  findings: Finding[],
  strays: Problem[],
  onRead?: (path: string) => void,
): TemplatesFolder {
  const none = { path: specFolder, templates: new Map(), overrides: [] };
  if (spec.templates === undefined) return none;
  const folder = resolve(specFolder, spec.templates);
  onRead?.(folder);
  if (!existsSync(folder) || !statSync(folder).isDirectory()) {
    const fix = "Create it, or correct the path, which starts from the spec's folder.";
    findings.push({ path: ["templates"], message: `${show(spec.templates)} is not a folder`, fix });
    return none;
  }

  const own = readTemplates(folder, onRead);
  strays.push(...findMisnamedOverrides(spec, folder, own));
  onRead?.(join(folder, RECORD_PATH));
  return { path: folder, templates: own, overrides: findOverrides(own, readRecord(folder)) };
}

/** The spec's own rules and files, less the faulty ones. */
function ownParts({ spec, findings, indexOf }: Salvaged, source: SpecSource, templates: Templates) {
  const { rules = [], files = [] } = spec;
  const isSound = (found: Finding[], template: string, path: SpecPath) => {
    if (!templates.has(template) && !RELEASED.has(template) && !checkRelativePath(template, "")) {
      found.push({ path, message: `no template ${show(template)}`, fix: suggestTemplate(template, templates) });
    }
    findings.push(...firstFindings(found));
    return found.length === 0;
  };

  // Lower case, because each name becomes a file name, and some file systems ignore case.
  // A name that the ruleset gained after the release is not taken, since a spec may have had it first.
  const taken = new Set(
    withNeeds(spec.features).flatMap(({ members }) =>
      members.map((member) => member.definition.name).filter((name) => RELEASED_PUBLIC_NAMES.has(name)),
    ),
  );
  const members = rules.flatMap((definition, index): Member[] => {
    const path = ["rules", indexOf(rules, index)];
    const found = checkDefinition(definition, path);
    const { name, kind } = definition;
    if (taken.has(name.toLowerCase())) {
      found.push({ path: [...path, "name"], message: `duplicate name ${show(name)}`, fix: "Rename one of the two." });
    }
    taken.add(name.toLowerCase());
    if (!isSound(found, definition.implementation, [...path, "implementation"])) return [];
    const exportedFrom = [kind === "module_extension" ? "extensions.bzl" : "defs.bzl"];
    return [{ definition, path: `private/${name}.bzl`, exportedFrom, origin: () => source.locate([...path, "name"]) }];
  });

  const soundFiles = files.flatMap((file, index) => {
    const path = ["files", indexOf(files, index)];
    const found = (["path", "template"] as const).flatMap((key) => {
      const objection = checkRelativePath(file[key], key === "path" ? "output folder" : "templates folder");
      return objection ? [{ path: [...path, key], ...objection }] : [];
    });
    if (/(^|\/)BUILD$/.test(file.path)) {
      found.push({
        path: [...path, "path"],
        message: "the generated BUILD.bazel would hide it",
        fix: "Name it BUILD.bazel.",
      });
    }
    const origin = () => source.locate([...path, "path"]);
    return isSound(found, file.template, [...path, "template"]) ? [{ ...file, origin }] : [];
  });
  return { members, files: soundFiles };
}

function explainAbsence(members: readonly Member[], spec: RulesetSpec) {
  return (owner: string) => {
    const [name] = owner.split(".");
    const isNamed = ({ definition, exportedFrom }: Member) => definition.name === name && exportedFrom.length > 0;
    if (members.some(isNamed)) return undefined;
    if (spec.rules?.some((rule) => rule.name === name)) return "Mend that rule first.";
    const feature = FEATURES.find((candidate) => candidate.members.some(isNamed));
    return feature && `Add "${feature.name}" to features, or remove this.`;
  };
}
