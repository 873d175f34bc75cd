/** What became of each of the release's templates. */
import { basename } from "node:path/posix";
import { builtInTemplates } from "../../spec/templates.js";
import { REMOVED } from "../removed.js";
import { namesToday } from "../whereabouts.js";
import { RELEASED } from "./released.js";

export const RUNTIME = "integration_tests/runtime";

const inRuntime = (names: string) => names.split(" ").map((name) => `${RUNTIME}/${name}.sh.hbs`);

/** The pieces of the release's run time, each with the libraries that it was cut into. The closest comes first. */
export const RETIRED: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries({
    "integration_tests/integration_test": "integration_test",
    "integration_tests/launcher":
      "launcher launcher/call launcher/flags launcher/hide launcher/notes launcher/start launcher/startup lib/rc",
    "integration_tests/test/case_staging": "staging/staging staging/inputs",
    "integration_tests/test/cases": "run/cases run/suite run/logs",
    "integration_tests/test/downloads": "offline/downloads offline/misses offline/registry",
    "integration_tests/test/launcher_settings": "child/connect child/release child/tuning",
    "integration_tests/test/leftovers": "run/leftovers",
    "integration_tests/test/overrides": "staging/overrides",
    "integration_tests/test/reuse": "reuse/reuse reuse/repositories",
    "integration_tests/test/runfiles": "run/runfiles",
    "integration_tests/test/servers": "lib/servers run/logs",
    "integration_tests/test/staging": "staging/staging staging/inputs",
    "integration_tests/test/warm": "run/warm",
    "partials/absolute_variables": "lib/absolute",
    "partials/capture": "lib/capture",
    "partials/environment": "lib/environment",
    "partials/is_workspace": "lib/files",
    "partials/junit": "lib/junit",
    "partials/split_words": "lib/words",
    "partials/steps": "steps/steps",
  }).map(([name, libraries]) => [`${name}.sh.hbs`, inRuntime(libraries)]),
);

/** Templates that live on, though the run time has a part of their work in its libraries. */
export const PARTLY_MOVED: ReadonlyMap<string, readonly string[]> = new Map([
  ["integration_tests/scenario_runner.sh.hbs", inRuntime("steps/edits steps/expect steps/goldens")],
  ["partials/files.sh.hbs", inRuntime("lib/files")],
  ["partials/follow_links.sh.hbs", inRuntime("lib/files")],
]);

/** The name of a released template today. One that moved kept its file name and its top folder. */
export function presentName(releasedName: string): string | undefined {
  if (!RELEASED.has(releasedName) || RETIRED.has(releasedName)) return undefined;
  if (builtInTemplates().has(releasedName)) return releasedName;
  const [topFolder] = releasedName.split("/");
  const found = [...builtInTemplates().keys()].filter(
    (name) => name.startsWith(`${topFolder}/`) && basename(name) === basename(releasedName),
  );
  return found.length === 1 ? found[0] : undefined;
}

/** The built-in templates that do a released one's work. The closest comes first. */
export function successorsOf(releasedName: string): readonly string[] {
  const name = presentName(releasedName);
  // The tables never change. A library that has moved on since is followed by its lines.
  const libraries = (RETIRED.get(releasedName) ?? PARTLY_MOVED.get(releasedName) ?? []).flatMap((library) =>
    namesToday(library, REMOVED.get(library) ?? ""),
  );
  if (RETIRED.has(releasedName) && libraries.length === 0) return inRuntime("integration_test");
  return [...new Set([...(name ? [name] : []), ...libraries])];
}

let releasedNames: ReadonlyMap<string | undefined, string> | undefined;

/** The name that a built-in template had in the release, if it was there. */
export function releasedNameOf(name: string): string | undefined {
  releasedNames ??= new Map([...RELEASED.keys()].map((released) => [presentName(released), released]));
  return releasedNames.get(name);
}
