/** The Bazels that have a WORKSPACE mode, and what they need for it offline. */
import { join } from "node:path";
import { type Bazel, DEBIAN_VERSION, findBazel } from "./bazels.js";
import { below, writeFiles } from "./files.js";
import { LOADED_BY_BAZEL } from "./made-up-modules.js";
import { debianModule } from "./module-registry.js";
import type { Toolbox } from "./toolbox.js";

export const WORKSPACE_MODE = ["--noenable_bzlmod", "--enable_workspace"];

export function findWorkspaceBazels(toolbox: Toolbox): Promise<Bazel[]> {
  return Promise.all(["8.7.0", DEBIAN_VERSION].map((version) => findBazel(toolbox, version)));
}

/** Lines for a `.bazelrc`. Bazel adds downloads of these repositories to every WORKSPACE. Debian's has its own lines. */
export function workspaceBazelrc({ scratch, debianPrefix }: Toolbox, { origin, hasModules }: Bazel): string {
  if (!debianPrefix || origin !== "conda") return "";
  const madeUp = (name: string) => {
    writeFiles(scratch, below(`made-up/${name}`, { WORKSPACE: "", BUILD: "", ...LOADED_BY_BAZEL[name] }));
    return join(scratch, "made-up", name);
  };
  // Debian's rules for C++ and Java are too old for Bazel 8, and fit Bazel 6.
  const rules = (name: string) => (hasModules ? madeUp(`rules_${name}`) : debianModule(debianPrefix, `rules/${name}`));
  const folders = {
    bazel_features: debianModule(debianPrefix, "tools/features"),
    bazel_skylib: debianModule(debianPrefix, "tools/skylib"),
    com_google_protobuf: madeUp("protobuf"),
    platforms: debianModule(debianPrefix, "tools/platforms"),
    rules_cc: rules("cc"),
    rules_java: rules("java"),
    rules_license: debianModule(debianPrefix, "rules/license"),
    rules_python: madeUp("rules_python"),
    rules_shell: debianModule(debianPrefix, "rules/shell"),
  };
  const line = ([name, folder]: [string, string]) => `common --override_repository=${name}=${folder}\n`;
  return Object.entries(folders).map(line).join("");
}
