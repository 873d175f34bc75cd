import { basename, join } from "node:path/posix";
import { type Problem, SpecError } from "../errors.js";
import { LIBRARIES, LOADED_FROM_OUTSIDE, SCAFFOLD, STANDARD_MODULES } from "../features/feature.js";
import type { Member, Requested, Ruleset } from "../spec/ruleset.js";
import type { Template } from "../spec/templates.js";
import type { FileSpec } from "../spec/types.js";
import { functionHelpers, rulesetHelpers, templateContext } from "./context.js";
import { declare } from "./declarations.js";
import { Drafts } from "./drafts.js";
import { Engine, type Helpers } from "./engine.js";
import { exportsByFile, moduleFile, reExports } from "./entry-points.js";
import { type Draft, EXECUTABLE, REGULAR, sortedByPath } from "./files.js";
import { packageOf } from "./labels.js";
import { BUILD_FILE, buildFiles } from "./packages.js";
import { docstring } from "./quote.js";
import { referencePages } from "./reference.js";
import { checkTargetNames } from "./target-names.js";
import { Tracer } from "./trace.js";
import { checkImplementations } from "./typed/implementations.js";
import { checkLoads } from "./typed/loads.js";
import { checkNames } from "./typed/names.js";
import { fromTemplates, loadsOf, sourcesOf } from "./typed/sources.js";

export interface Rendered {
  drafts: ReadonlyMap<string, Draft>;
  problems: Problem[];
  /** Loads that Bazel could not resolve. They count only where there is no other problem. */
  loadProblems: Problem[];
}

/** Pure: from a ruleset to its files, before formatting. */
export function render(ruleset: Ruleset): Rendered {
  const problems: Problem[] = [];
  const drafts = new Drafts(problems);
  const engine = new Engine(ruleset.templates);
  const context = templateContext(ruleset);
  const helpers = rulesetHelpers(ruleset);
  const fragments = new Map<string, Omit<Draft, "mode">>();

  function expand(name: string, locals: object = {}, ownHelpers: Helpers = {}) {
    const template = ruleset.templates.get(name);
    if (!template) throw new Error(`the template ${name} is missing from this installation`);
    try {
      const partials = new Set<Template>();
      const run = (on: Engine) =>
        on.render(template, { ...context, ...locals }, { ...helpers, ...ownHelpers }, partials);
      const trace = () => {
        const tracer = new Tracer();
        return tracer.read(run(new Engine(ruleset.templates, tracer)));
      };
      return { template, partials, content: run(engine), traces: [trace] };
    } catch (error) {
      if (!(error instanceof SpecError)) throw error;
      problems.push(...error.problems);
      return undefined;
    }
  }

  function addFile({ path, template, executable, origin }: FileSpec & Requested): void {
    const expanded = expand(template);
    const mode = executable ? EXECUTABLE : REGULAR;
    if (expanded) drafts.add(path, expanded.content, { ...expanded, mode, origin });
  }

  function addMember({ definition, path, origin }: Member): void {
    const written = new Set<string>();
    const expanded = expand(
      definition.implementation,
      { name: definition.name, definition },
      functionHelpers(definition, written),
    );
    if (!expanded) return;
    const { content } = expanded;
    const hasDocstring = /^(\s|#.*\n)*"""/.test(content);
    const heading = hasDocstring ? "" : `${docstring(`Defines \`${definition.name}\`.`)}\n\n`;
    const behaviour = `${heading}${content.trimEnd()}\n\n`;
    const declaration = { name: definition.name, at: behaviour.length };
    drafts.add(path, `${behaviour}${declare(definition, written)}\n`, { ...expanded, declaration, origin });
  }

  const exported = exportsByFile(ruleset.members);
  for (const member of ruleset.members) addMember(member);
  for (const [path, members] of exported) {
    if (!members.some((member) => member.path === path))
      drafts.add(path, reExports(ruleset.module.name, path, members));
  }
  for (const file of ruleset.files) {
    const fragment = basename(file.path) === BUILD_FILE ? expand(file.template) : addFile(file);
    if (!fragment) continue;
    const { content = "", traces = [] } = fragments.get(packageOf(file.path)) ?? {};
    fragments.set(packageOf(file.path), {
      ...fragment,
      content: `${content}${fragment.content}\n`,
      traces: [...traces, ...fragment.traces],
    });
  }

  // A shared library ships only where something loads it. The loop also visits the files that it adds.
  const unshipped = new Map(LIBRARIES.map((library) => [library.path, library]));
  for (const [path, draft] of drafts.files) {
    for (const load of loadsOf(path, draft)) {
      const library = load.module === undefined && unshipped.get(load.path);
      if (library && unshipped.delete(load.path)) addFile(library);
    }
  }

  const dependencies = new Map(ruleset.dependencies);
  if ([...drafts.files.keys()].some((path) => path.endsWith(".bzl")) && !dependencies.has("bazel_skylib")) {
    dependencies.set("bazel_skylib", STANDARD_MODULES.bazel_skylib.version);
  }
  for (const [name, fragment] of fragments) {
    problems.push(...checkTargetNames(join(name, BUILD_FILE), { ...fragment, mode: REGULAR }, drafts.files));
  }
  const targets = new Map([...fragments].map(([name, { content }]) => [name, content]));
  const publicFiles = new Set([...exported.keys(), ...LOADED_FROM_OUTSIDE]);
  for (const [path, content] of buildFiles(sortedByPath(drafts.files), targets, publicFiles)) {
    const { template, traces } = fragments.get(packageOf(path)) ?? {};
    drafts.add(path, content, { template, traces });
  }
  const loadProblems = checkLoads(sourcesOf(drafts.files), dependencies);

  drafts.add("MODULE.bazel", moduleFile(ruleset.module, dependencies, ruleset.features));
  for (const [path, page] of referencePages(ruleset.module.name, ruleset.members)) drafts.add(path, page);
  for (const file of SCAFFOLD) addFile(file);

  const sources = sourcesOf(drafts.files);
  // Any other problem hides the loads' problems, so these join them, to be reported together.
  const mistyped = problems.length === 0 && loadProblems.length > 0 ? loadProblems : problems;
  for (const source of fromTemplates(sources)) mistyped.push(...checkNames(source, ruleset.allowedNames));
  for (const problem of checkImplementations(sources, ruleset.members, ruleset.allowedNames)) mistyped.push(problem);
  return { drafts: sortedByPath(drafts.files), problems, loadProblems };
}
