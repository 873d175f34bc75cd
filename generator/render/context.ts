/** What a template can name. */
import { SCAFFOLD_TEST_MODULE, STANDARD_MODULES } from "../features/feature.js";
import { FEATURE_NAMES } from "../features/index.js";
import { SETTINGS } from "../features/integration_tests/settings.js";
import type { Ruleset } from "../spec/ruleset.js";
import { signaturesOf } from "../spec/signatures.js";
import type { Definition } from "../spec/types.js";
import { functionsOf } from "./declarations.js";
import type { Helpers } from "./engine.js";
import { exportsByFile } from "./entry-points.js";
import { functionHeader, keywordArguments } from "./functions.js";
import { libraryLabel } from "./packages.js";

export function templateContext({ module, features, mirrors, dependencies, members }: Ruleset): object {
  const { name, version, repository = "", maintainers = [] } = module;
  const homepage = module.homepage ?? (repository && `https://github.com/${repository}`);
  return {
    module: { name, version, repository, homepage, maintainers },
    features: Object.fromEntries(FEATURE_NAMES.map((feature) => [feature, features.includes(feature)])),
    downloads: { mirrors: mirrors.map((url) => url.replace(/\/+$/, "")) },
    archives: Object.entries(STANDARD_MODULES)
      .filter(([dependency]) => dependency === "bazel_skylib" || dependencies.has(dependency))
      .flatMap(([dependency, archive]) => ("url" in archive ? [[dependency, archive] as const] : []))
      // The checksum of another version is not known, so WORKSPACE users declare that one themselves.
      .filter(([dependency, { version }]) => (dependencies.get(dependency) ?? version) === version)
      .map(([dependency, archive]) => ({ name: dependency, ...archive })),
    libraries: [...exportsByFile(members).keys()].sort().map((path) => `@${name}${libraryLabel(path)}`),
    settings: SETTINGS,
    testModule: SCAFFOLD_TEST_MODULE,
    skylibVersion: STANDARD_MODULES.bazel_skylib.version,
  };
}

export function rulesetHelpers({ members }: Ruleset): Helpers {
  const signatures = new Map(
    members.flatMap(({ definition }) => signaturesOf(definition)).map((s) => [s.name, s.signature]),
  );
  const attrsOf = (owner: string) => {
    const signature = signatures.get(owner);
    if (!signature) throw new Error(`the ruleset has no ${owner}`);
    return signature.attrs ?? {};
  };
  return {
    attrsOf: (owner: string) => Object.keys(attrsOf(owner)),
    functionsOf: (owner: string) =>
      [...signatures.keys()].flatMap((name) => (name.startsWith(`${owner}.`) ? name.slice(owner.length + 1) : [])),
    defaultOf(owner: string, name: string) {
      const attr = attrsOf(owner)[name];
      if (!attr) throw new Error(`${owner} has no attribute ${name}`);
      return attr.default ?? null;
    },
  };
}

/** Helpers for the template of one definition. `def` adds the functions that it starts to `written`. */
export function functionHelpers(definition: Definition, written: Set<string>): Helpers {
  const find = (name: string) => {
    const found = functionsOf(definition).get(name);
    if (!found) throw new Error(`${definition.name} has no function ${name}`);
    return found;
  };
  return {
    def(name: string) {
      const { symbol, signature } = find(name);
      written.add(name);
      return functionHeader(symbol, signature);
    },
    forward: (name: string, ...except: string[]) => keywordArguments(find(name).signature, except).join(",\n"),
  };
}
