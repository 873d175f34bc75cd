/** The scripts that run in a test, and the libraries that they source. */
import { labelOf } from "../../render/labels.js";
import { attr } from "../../spec/builders.js";
import { PRIVATE, privateFiles } from "../feature.js";

const RUNTIME = "integration_tests/runtime";

const LIBRARIES = {
  child: ["classes", "connect", "release", "settings", "tuning"],
  launcher: ["call", "flags", "hide", "loan", "modes", "notes", "pins", "record", "start", "startup"],
  lib: [
    "absolute",
    "archives",
    "capture",
    "environment",
    "errors",
    "files",
    "inherited",
    "junit",
    "lockfile",
    "modules",
    "rc",
    "servers",
    "versions",
    "words",
  ],
  offline: ["downloads", "fetches", "manifest", "misses", "recorded", "registry"],
  reuse: ["contents", "repositories", "reset", "reuse", "unpacked", "work"],
  run: ["cases", "leftovers", "logs", "runfiles", "runner", "suite", "summary", "warm"],
  staging: ["inputs", "overrides", "parent", "staging"],
  steps: ["actions", "commands", "edits", "expect", "goldens", "reproducible", "steps"],
};

const libraryPaths = Object.entries(LIBRARIES).flatMap(([folder, names]) =>
  names.map((name) => `${folder}/${name}.sh`),
);

export const RUNTIME_FILES = [
  ...privateFiles(RUNTIME, ["BUILD.bazel", "integration_test.sh", "launcher.sh"]),
  ...privateFiles(RUNTIME, libraryPaths).map((file) => ({ ...file, executable: false })),
];

export const libraries = attr.label({ default: `//${PRIVATE}/${RUNTIME}:libraries` });

/** `path` starts in `private`. */
export function script(path: string) {
  return attr.label({ default: labelOf(`${PRIVATE}/${path}`), allow_single_file: true });
}
