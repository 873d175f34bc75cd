/** Finds or installs the real Bazels. A Bazel that cannot be had is an error, never a reason to skip. */
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { shell } from "../../generator/render/quote.js";
import { packCondaBazel } from "./conda-bazel.js";
import { CHECKOUT, writeFiles } from "./files.js";

export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "bazel-rulegen");
export const PINNED_VERSION = readFileSync(join(CHECKOUT, ".bazelversion"), "utf8").trim();
export const DEBIAN_VERSION = "7.7.1";
export const CENTRAL_REGISTRY = "https://bcr.bazel.build";

/** What a run has that a Bazel is made from. */
export interface Sources {
  /** This run's own folder. It is not under /tmp, which the sandbox hides from a nested Bazel. */
  scratch: string;
  /** Debian's packages: Bazel 7.7.1, some modules, JUnit and a remote executor. */
  debianPrefix?: string;
  /** Where module-registry.ts serves Debian's modules and the made-up ones. */
  modulesUrl?: string;
}

export type Bazel = ReturnType<typeof describe>;

/** A test names what it needs of these, and compares no version itself. */
function describe(path: string, origin: "bazelisk" | "conda" | "debian" | "given", registry = CENTRAL_REGISTRY) {
  const version = /^bazel (\S+)/m.exec(execFileSync(path, ["--version"], { encoding: "utf8" }))?.[1];
  if (!version) throw new Error(`${path} does not answer --version as Bazel does`);
  const [major = 0, minor = 0] = version.split(".").map(Number);
  const isFrom = (first: number, firstMinor = 0) => major * 100 + minor >= first * 100 + firstMinor;
  return {
    path,
    version,
    origin,
    /** The registry that has Bazel's own modules. A child that names another one names this one too. */
    registry,
    /** Whether that registry's rules for C++, Java and Python are real. */
    hasLanguageRules: origin === "debian" || registry === CENTRAL_REGISTRY,
    extractsItself: readFileSync(path).subarray(0, 2).toString() !== "#!",
    hasModules: isFrom(7),
    hasWorkspace: !isFrom(9),
    readsWorkspaceByDefault: !isFrom(8),
    hasContentsCache: isFrom(8, 3),
    usesContentsCache: isFrom(9),
    hasCompatibilityLevels: !isFrom(9, 1),
    definesRlocation: !isFrom(9),
    omitsRunArguments: isFrom(8),
  };
}

const isLinuxOnIntel = process.platform === "linux" && process.arch === "x64";
const install = (script: string, ...args: string[]) =>
  execFileSync(join(CHECKOUT, "e2e/harness", script), args, { stdio: "inherit" });

/** Unpacks Debian's packages, if this is Debian. */
export function findDebianPrefix(): string | undefined {
  if (!isLinuxOnIntel || !existsSync("/etc/os-release")) return undefined;
  if (!/^ID=debian$/m.test(readFileSync("/etc/os-release", "utf8"))) return undefined;
  const prefix = join(CACHE, "debian-bazel-4");
  install("unpack-debian-bazel.sh", prefix);
  return prefix;
}

/** The Bazel that the run is about. */
export async function findDefaultBazel(sources: Sources): Promise<Bazel> {
  if (process.env.E2E_BAZEL) return describe(resolve(process.env.E2E_BAZEL), "given");
  return findBazel(sources, process.env.USE_BAZEL_VERSION || PINNED_VERSION);
}

export async function findBazel({ scratch, debianPrefix, modulesUrl }: Sources, version: string): Promise<Bazel> {
  if (debianPrefix && version === DEBIAN_VERSION) {
    return describe(join(debianPrefix, "bin/bazel"), "debian", `${modulesUrl}/debian`);
  }
  const path = join(scratch, `bazel-${version}`);
  const hasMicromamba = spawnSync("micromamba", ["--version"]).status === 0;
  if (!isLinuxOnIntel || !hasMicromamba || !/^\d+\.\d+\.\d+$/.test(version)) {
    if (!existsSync(path)) writeBazelisk(scratch, version);
    return describe(path, "bazelisk");
  }
  const registry = modulesUrl && `${modulesUrl}/registry`;
  if (!existsSync(path)) {
    const prefix = join(CACHE, `conda-bazel-${version}`);
    install("install-conda-bazel.sh", version, prefix);
    await packCondaBazel(prefix, version, path, registry && `${registry}/`);
  }
  return describe(path, "conda", registry);
}

/** A child gets little of the environment, so the choice of version is written into a script. */
function writeBazelisk(scratch: string, version: string): void {
  const bazelisk = join(scratch, "bazelisk");
  const architecture = process.arch === "x64" ? "amd64" : process.arch;
  const packaged = createRequire(import.meta.url).resolve(
    `@bazel/bazelisk/bazelisk-${process.platform}_${architecture}`,
  );
  if (!existsSync(bazelisk)) cpSync(packaged, bazelisk);
  const settings = `USE_BAZEL_VERSION=${shell(version)} BAZELISK_HOME=${shell(join(CACHE, "bazelisk"))} BAZELISK_SKIP_WRAPPER=1`;
  writeFiles(scratch, {
    [`bazel-${version}`]: `#!/bin/sh\nunset BAZELISK_BASE_URL BAZELISK_FORMAT_URL\n${settings} exec ${shell(bazelisk)} "$@"\n`,
  });
}
