/** What a test or a benchmark works with: a folder, the ruleset, the Bazels and their registry. */

import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import {
  type Bazel,
  CACHE,
  DEBIAN_VERSION,
  findBazel,
  findDebianPrefix,
  findDefaultBazel,
  type Sources,
} from "./bazels.js";
import { CHECKOUT, remove, writeFiles } from "./files.js";
import type { LoopbackServer } from "./http-server.js";
import { serveModules } from "./module-registry.js";
import { standInFor } from "./stand-ins.js";

export interface Toolbox extends Sources {
  /** A copy of `rules_out`. */
  ruleset: string;
  /** The outer Bazel, and the child that is declared as "new". */
  bazel: Bazel;
  /** The outer Bazel of a workspace that builds C++, Java or Python. */
  languageBazel: Bazel;
  /** The official 2.1.0 binary. */
  oldBazel: string;
  /** Whether "new" is declared with `prewarm`, which shortens the tests and would distort a benchmark. */
  prewarms: boolean;
}

const registries = new Map<string, LoopbackServer>();

/** This process serves the toolbox's registry until `closeToolbox`. */
export async function openToolbox({ prewarms = false } = {}): Promise<Toolbox> {
  if (CACHE.startsWith("/tmp/")) throw new Error(`${CACHE} is under /tmp. Set XDG_CACHE_HOME to another folder.`);
  mkdirSync(CACHE, { recursive: true });
  const scratch = realpathSync(mkdtempSync(join(CACHE, "run-")));
  try {
    // A Bazel that the user names brings its own set-up.
    const debianPrefix = process.env.E2E_BAZEL ? undefined : findDebianPrefix();
    if (debianPrefix) registries.set(scratch, await serveModules(debianPrefix));
    const sources = { scratch, debianPrefix, modulesUrl: registries.get(scratch)?.url };
    const bazel = await findDefaultBazel(sources);
    const languageBazel = bazel.hasLanguageRules ? bazel : await findBazel(sources, DEBIAN_VERSION);

    const [ruleset, oldBazel] = [join(scratch, "ruleset"), join(scratch, "bazel-2.1.0")];
    const system = dirname(createRequire(import.meta.url).resolve(`@bazel/bazel-${process.platform}_x64/package.json`));
    cpSync(join(system, `bazel-2.1.0-${process.platform}-x86_64`), oldBazel);
    cpSync(join(CHECKOUT, "rules_out"), ruleset, { recursive: true });
    writeFiles(scratch, { "stand-in": standInFor(bazel.version) });
    return { ...sources, bazel, languageBazel, ruleset, oldBazel, prewarms };
  } catch (error) {
    closeToolbox({ scratch });
    throw error;
  }
}

export function closeToolbox({ scratch }: Sources): void {
  void registries.get(scratch)?.close();
  removeWithServers(scratch);
}

/** Ends every server that keeps its files in the folder, which takes seconds less than `shutdown`, and deletes the folder. */
export function removeWithServers(folder: string): void {
  // `find` fails if a running server deletes a folder under it, and still lists the rest.
  const found = spawnSync("find", [folder, "-maxdepth", "8", "-name", "server.pid.txt"], { encoding: "utf8" });
  for (const file of found.stdout.split("\n").filter(Boolean)) {
    try {
      const pid = readFileSync(file, "utf8").trim();
      // A sandboxed server recorded an id that means another process out here.
      if (execFileSync("ps", ["-ww", "-o", "args=", "-p", pid], { encoding: "utf8" }).includes(`${folder}/`))
        process.kill(Number(pid), "SIGKILL");
    } catch {
      // It has ended already.
    }
  }
  remove(folder);
}
