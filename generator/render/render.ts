import { basename, join } from "node:path/posix";
import { type Problem, SpecError } from "../errors.js";
import { LIBRARIES, LOADED_FROM_OUTSIDE, SCAFFOLD, STANDARD_MODULES } from "../features/feature.js";
import type { Member, Requested, Ruleset } from "../spec/ruleset.js";
import type { Template } from "../spec/templates.js";
import type { FileSpec } from "../spec/types.js";
import { checkDefined, checkLoads, checkNotDeclared, checkTargetNames } from "./checks.js";
import { functionHelpers, rulesetHelpers, templateContext } from "./context.js";
import { declare } from "./declarations.js";
import { Drafts } from "./drafts.js";
import { Engine, type Helpers } from "./engine.js";
import { exportsByFile, moduleFile, reExports } from "./entry-points.js";
import { type Draft, EXECUTABLE, isStarlark, REGULAR, sortedByPath } from "./files.js";
import { loadsOf, packageOf } from "./labels.js";
import { BUILD_FILE, buildFiles } from "./packages.js";
import { docstring } from "./quote.js";
import { referencePages } from "./reference.js";

export interface Rendered {
  drafts: ReadonlyMap<string, Draft>;
  problems: Problem[];
  /** Loads that Bazel could not resolve. */
  loadProblems: Problem[];
}

/** Pure: from a ruleset to its files, before formatting. */
export function render(ruleset: Ruleset): Rendered {
  const problems: Problem[] = [];
  const drafts = new Drafts(problems);
  const engine = new Engine(ruleset.templates);
  const context = templateContext(ruleset);
  const helpers = rulesetHelpers(ruleset);
  const fragments = new Map<string, { content: string; template: Template }>();

  function expand(name: string, locals: object = {}, ownHelpers: Helpers = {}) {
    const template = ruleset.templates.get(name);
    if (!template) throw new Error(`the template ${name} is missing from this installation`);
    try {
      const partials = new Set<Template>();
      const content = engine.render(template, { ...context, ...locals }, { ...helpers, ...ownHelpers }, partials);
      return { template, partials, content };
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
    const { template, partials, content } = expanded;
    const { code, expects } = declare(definition, written);
    problems.push(...expects.flatMap((symbol) => checkDefined(symbol, content, template, definition.name)));
    problems.push(...checkNotDeclared(definition.name, template));
    const hasDocstring = /^(\s|#.*\n)*"""/.test(content);
    const heading = hasDocstring ? "" : `${docstring(`Defines \`${definition.name}\`.`)}\n\n`;
    drafts.add(path, `${heading}${content.trimEnd()}\n\n${code}\n`, { template, partials, origin });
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
    const earlier = fragments.get(packageOf(file.path))?.content ?? "";
    fragments.set(packageOf(file.path), { ...fragment, content: `${earlier}${fragment.content}\n` });
  }

  // A shared library ships only where something loads it. The loop also visits the files that it adds.
  const unshipped = new Map(LIBRARIES.map((library) => [library.path, library]));
  for (const [path, { content }] of drafts.files) {
    for (const load of isStarlark(path) ? loadsOf(path, content) : []) {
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
    drafts.add(path, content, { template: fragments.get(packageOf(path))?.template });
  }
  const loadProblems = checkLoads(drafts.files, dependencies);

  drafts.add("MODULE.bazel", moduleFile(ruleset.module, dependencies));
  for (const [path, page] of referencePages(ruleset.module.name, ruleset.members)) drafts.add(path, page);
  for (const file of SCAFFOLD) addFile(file);
  return { drafts: sortedByPath(drafts.files), problems, loadProblems };
}
