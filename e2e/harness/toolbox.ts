/** Finds or installs the real Bazels. A Bazel that cannot be had is an error, never a reason to skip. */
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { shell } from "../../generator/render/quote.js";
import { CHECKOUT, remove, writeFiles } from "./files.js";

export interface Toolbox {
  /** This run's own folder. It is not under /tmp, which the sandbox hides from a nested Bazel. */
  scratch: string;
  /** A copy of `rules_out`. */
  ruleset: string;
  bazel: string;
  version: string;
  /** The official 2.1.0 binary. */
  oldBazel: string;
  /** Where the remote executor is, if this is Debian's Bazel. That one also needs no network for its own modules. */
  debianPrefix?: string;
}

const require = createRequire(import.meta.url);
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "bazel-rulegen");

/** With `startsQuickly`, Debian's Bazel has a class-data archive, which would distort a benchmark. */
export function openToolbox({ startsQuickly = false } = {}): Toolbox {
  if (CACHE.startsWith("/tmp/")) throw new Error(`${CACHE} is under /tmp. Set XDG_CACHE_HOME to another folder.`);
  mkdirSync(CACHE, { recursive: true });
  const scratch = realpathSync(mkdtempSync(join(CACHE, "run-")));
  try {
    const { bazel, debianPrefix } = findBazel(scratch, startsQuickly);
    const version = /^bazel (\S+)/m.exec(execFileSync(bazel, ["--version"], { encoding: "utf8" }))?.[1];
    if (!version) throw new Error(`${bazel} does not answer --version as Bazel does`);

    const system = dirname(require.resolve(`@bazel/bazel-${process.platform}_x64/package.json`));
    const toolbox = {
      scratch,
      bazel,
      version,
      debianPrefix,
      ruleset: join(scratch, "ruleset"),
      oldBazel: join(scratch, "bazel-2.1.0"),
    };
    cpSync(join(system, `bazel-2.1.0-${process.platform}-x86_64`), toolbox.oldBazel);
    cpSync(join(CHECKOUT, "rules_out"), toolbox.ruleset, { recursive: true });
    return toolbox;
  } catch (error) {
    remove(scratch);
    throw error;
  }
}

function findBazel(scratch: string, startsQuickly: boolean): { bazel: string; debianPrefix?: string } {
  if (process.env.E2E_BAZEL) {
    const bazel = resolve(process.env.E2E_BAZEL);
    const prefix = dirname(dirname(bazel));
    return { bazel, debianPrefix: existsSync(join(prefix, "bin/buildbox-casd")) ? prefix : undefined };
  }
  if (
    process.arch === "x64" &&
    existsSync("/etc/os-release") &&
    /^ID=debian$/m.test(readFileSync("/etc/os-release", "utf8"))
  ) {
    const debianPrefix = join(CACHE, "debian-bazel-3");
    execFileSync(join(CHECKOUT, "e2e/harness/unpack-debian-bazel.sh"), [debianPrefix], { stdio: "inherit" });
    return { bazel: join(debianPrefix, startsQuickly ? "bin/quick-bazel" : "bin/bazel"), debianPrefix };
  }

  // A child gets little of the environment, so the choice of version is written into a script.
  const bazelisk = join(scratch, "bazelisk");
  const architecture = process.arch === "x64" ? "amd64" : process.arch;
  cpSync(require.resolve(`@bazel/bazelisk/bazelisk-${process.platform}_${architecture}`), bazelisk);
  const version = process.env.USE_BAZEL_VERSION || readFileSync(join(CHECKOUT, ".bazelversion"), "utf8").trim();
  const settings = `USE_BAZEL_VERSION=${shell(version)} BAZELISK_HOME=${shell(join(CACHE, "bazelisk"))} BAZELISK_SKIP_WRAPPER=1`;
  writeFiles(scratch, {
    bazel: `#!/bin/sh\nunset BAZELISK_BASE_URL BAZELISK_FORMAT_URL\n${settings} exec ${shell(bazelisk)} "$@"\n`,
  });
  return { bazel: join(scratch, "bazel") };
}

/** Shuts down every server that keeps its files in the scratch folder, and deletes the folder. */
export function closeToolbox({ scratch }: Toolbox): void {
  // `find` fails if a running server deletes a folder under it, and still lists the rest.
  const found = spawnSync("find", [scratch, "-maxdepth", "8", "-name", "server.pid.txt"], { encoding: "utf8" });
  for (const file of found.stdout.split("\n").filter(Boolean)) {
    try {
      const pid = readFileSync(file, "utf8").trim();
      // A sandboxed server recorded an id that means another process out here.
      if (execFileSync("ps", ["-ww", "-o", "args=", "-p", pid], { encoding: "utf8" }).includes(scratch))
        process.kill(Number(pid), "SIGKILL");
    } catch {
      // It has ended already.
    }
  }
  remove(scratch);
}
