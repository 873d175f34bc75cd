import { dirname } from "node:path/posix";
import type { Member } from "../spec/ruleset.js";
import type { Definition, FeatureName, FileSpec } from "../spec/types.js";

export interface Feature {
  name: FeatureName;
  needs: readonly FeatureName[];
  /** The modules that it loads from. Skylib comes with any `.bzl` file, for its `bzl_library`. */
  dependencies: readonly (keyof typeof STANDARD_MODULES)[];
  /** Follows the dependencies in `MODULE.bazel`. */
  moduleCode?: string;
  members: readonly Member[];
  files: readonly FileSpec[];
}

export const PRIVATE = "bazel_integration_test/private";
export const DEFS = "bazel_integration_test/defs.bzl";
export const REPO_DEFS = "bazel_integration_test/repo_defs.bzl";

/** Files that export no definition, but whose `bzl_library` other repositories need. */
export const LOADED_FROM_OUTSIDE = ["bazel_integration_test/repo_utils.bzl", `${PRIVATE}/bazel_binaries/hub_api.bzl`];

/** A definition goes to the folder of `private` that has the name of its template's. */
export function member(definition: Definition, ...exportedFrom: string[]): Member {
  return { definition, path: `${PRIVATE}/${dirname(definition.implementation)}/${definition.name}.bzl`, exportedFrom };
}

/** Files in `destination`, from the templates of the same names in `folder`. */
export function filesFrom(folder: string, destination: string, names: readonly string[]): FileSpec[] {
  return names.map((name) => ({
    path: `${destination}/${name}`,
    template: `${folder}/${name}.hbs`,
    executable: name.endsWith(".sh"),
  }));
}

export function privateFiles(folder: string, names: readonly string[]): FileSpec[] {
  return filesFrom(folder, `${PRIVATE}/${folder}`, names);
}

/** Starlark that several features use. Each file ships only if something loads it. */
export const LIBRARIES: readonly FileSpec[] = [
  ...filesFrom("shared", "bazel_integration_test", ["repo_utils.bzl"]),
  ...privateFiles("shared", [
    "bazel_links.bzl",
    "checkout_info.bzl",
    "globs.bzl",
    "ignored_folders.bzl",
    "manifest.bzl",
    "odd_entries.bzl",
    "programs.bzl",
    "providers.bzl",
    "read_entries.bzl",
    "relative_paths.bzl",
    "shell_words.bzl",
    "walk_tree.bzl",
  ]),
];

export const SCAFFOLD_TEST_MODULE = "tests/bcr";

/** What every edition carries so that it can be published. */
export const SCAFFOLD: readonly FileSpec[] = [
  { path: "README.md", template: "scaffold/README.md.hbs" },
  { path: "LICENSE", template: "scaffold/LICENSE.hbs" },
  { path: ".bazelignore", template: "scaffold/bazelignore.hbs" },
  ...filesFrom("scaffold/bcr", ".bcr", ["metadata.template.json", "source.template.json", "presubmit.yml"]),
  ...filesFrom("scaffold/test_module", SCAFFOLD_TEST_MODULE, ["MODULE.bazel", "BUILD.bazel"]),
];

/** Each archive is as in that version's `source.json` in the Bazel Central Registry. */
export const STANDARD_MODULES = {
  bazel_skylib: {
    version: "1.7.1",
    url: "https://github.com/bazelbuild/bazel-skylib/releases/download/1.7.1/bazel-skylib-1.7.1.tar.gz",
    integrity: "sha256-vCg8381SalLDIBJ5zaS8KYZS76iYsQtNsIN9xRZSdW8=",
    strip_prefix: "",
  },
  // Bazel declares it in every WORKSPACE.
  platforms: { version: "0.0.7" },
  // Bazel declares it in every WORKSPACE, at the version that its own Java rules need.
  rules_java: { version: "7.6.5" },
  rules_python: {
    version: "0.22.1",
    url: "https://github.com/bazelbuild/rules_python/releases/download/0.22.1/rules_python-0.22.1.tar.gz",
    integrity: "sha256-pWQP3dS+sD6MH95e1xYMC6a9R359BIZhwwwGk2om/WM=",
    strip_prefix: "rules_python-0.22.1",
  },
  rules_shell: {
    version: "0.4.0",
    url: "https://github.com/bazelbuild/rules_shell/releases/download/v0.4.0/rules_shell-v0.4.0.tar.gz",
    integrity: "sha256-PhFEJKXH5P1D4BM8xuzf5U5Fror/oU+t2DnymQFCQEM=",
    strip_prefix: "rules_shell-0.4.0",
  },
} as const;
