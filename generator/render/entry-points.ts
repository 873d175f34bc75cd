/** The files that users name: the re-exporting `.bzl` files and `MODULE.bazel`. */
import { withNeeds } from "../features/index.js";
import type { Member, Ruleset } from "../spec/ruleset.js";
import { call } from "./declarations.js";
import { labelOf } from "./labels.js";
import { docstring, starlark } from "./quote.js";

/** Each public file and the members that it offers. */
export function exportsByFile(members: readonly Member[]): Map<string, Member[]> {
  const files = new Map<string, Member[]>();
  for (const member of members) {
    for (const path of member.exportedFrom) {
      if (!files.get(path)?.push(member)) files.set(path, [member]);
    }
  }
  return files;
}

export function reExports(moduleName: string, path: string, members: readonly Member[]): string {
  const loads = members.map(
    ({ definition: { name }, path: source }) => `load(${starlark(labelOf(source))}, _${name} = ${starlark(name)})`,
  );
  const assignments = members.map(({ definition: { name } }) => `${name} = _${name}`).sort();
  const doc = docstring(`Public API. Load it from @${moduleName}${labelOf(path)}.`);
  return `${doc}\n\n${loads.join("\n")}\n\n${assignments.join("\n")}\n`;
}

export function moduleFile(
  { name, version, compatibility_level }: Ruleset["module"],
  dependencies: Ruleset["dependencies"],
  features: Ruleset["features"],
): string {
  const declaration = call("module", {
    name: starlark(name),
    version: starlark(version),
    bazel_compatibility: starlark([">=7.1.0"]),
    compatibility_level: compatibility_level === undefined ? undefined : starlark(compatibility_level),
  });
  const deps = [...dependencies].map(([dep, at]) => `bazel_dep(name = ${starlark(dep)}, version = ${starlark(at)})\n`);
  const code = withNeeds(features).flatMap(({ moduleCode }) => moduleCode ?? []);
  return [`${declaration}\n`, deps.sort().join(""), ...code].join("\n");
}
