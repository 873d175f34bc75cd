import type { Problem } from "../errors.js";
import { STANDARD_MODULES } from "../features/feature.js";
import { FEATURES } from "../features/index.js";
import { PACKAGE_VERSION } from "../package-root.js";
import type { Contents, Edition } from "./assemble.js";
import { checkDefinition } from "./check-definition.js";
import { applyDefaults } from "./defaults.js";
import { checkRelativePath } from "./names.js";
import { DEFAULT_MODULE_NAME, type Member, type Ruleset } from "./ruleset.js";
import { type Finding, firstFindings, type SpecPath, toProblem } from "./source.js";
import { show } from "./suggest.js";
import { suggestTemplate } from "./templates.js";
import { defaultsThatSuitesLack } from "./test-defaults.js";
import type { RulesetSpec } from "./types.js";

export interface Validated {
  ruleset: Ruleset;
  problems: Problem[];
  warnings: Problem[];
}

/**
 * Finds every mistake in a spec. The ruleset leaves the faulty parts out, so that rendering it can add the mistakes
 * in the templates to the same report.
 */
export function validate(edition: Edition): Validated {
  const { source, spec, features, builtIn, templates } = edition;
  const findings = [...edition.findings];
  const own = soundContents(edition, findings);
  const members = [...builtIn.members, ...own.members];
  const needed = features
    .flatMap((feature) => feature.dependencies)
    .map((name) => [name, STANDARD_MODULES[name].version] as const);

  const ruleset: Ruleset = {
    module: { name: DEFAULT_MODULE_NAME, version: PACKAGE_VERSION, ...spec.module },
    features: features.map((feature) => feature.name),
    mirrors: spec.downloads?.mirrors ?? [],
    dependencies: new Map([...needed, ...Object.entries(spec.dependencies ?? {})]),
    members: applyDefaults(members, spec, findings, explainAbsence(members, spec)),
    files: [...builtIn.files, ...own.files],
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
  const warnings = defaultsThatSuitesLack(members, spec).map((finding) => toProblem(source, finding));
  return { ruleset, problems: [...problems, ...loading], warnings };
}

/** The spec's own rules and files, less the faulty ones. */
function soundContents({ builtIn, own, templates }: Edition, findings: Finding[]): Contents {
  const isSound = (found: Finding[], template: string, path: SpecPath) => {
    if (!templates.has(template) && !checkRelativePath(template, "")) {
      found.push({ path, message: `no template ${show(template)}`, fix: suggestTemplate(template, templates) });
    }
    findings.push(...firstFindings(found));
    return found.length === 0;
  };

  // Lower case, because each name becomes a file name, and some file systems ignore case.
  const exported = builtIn.members.filter(({ exportedFrom }) => exportedFrom.length > 0);
  const taken = new Set(exported.map(({ definition }) => definition.name.toLowerCase()));
  const members = own.members.filter(({ definition, specPath: path }) => {
    const found = checkDefinition(definition, path);
    const { name } = definition;
    if (taken.has(name.toLowerCase())) {
      found.push({ path: [...path, "name"], message: `duplicate name ${show(name)}`, fix: "Rename one of the two." });
    }
    taken.add(name.toLowerCase());
    return isSound(found, definition.implementation, [...path, "implementation"]);
  });

  const files = own.files.filter(({ specPath: path, ...file }) => {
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
    return isSound(found, file.template, [...path, "template"]);
  });
  return { members, files };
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
