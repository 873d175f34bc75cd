/** BUILD files: a `bzl_library` for each `.bzl` file, with the dependencies that its loads show. */
import { basename } from "node:path/posix";
import { call } from "./declarations.js";
import type { Draft } from "./files.js";
import { type Load, labelOf, packageOf } from "./labels.js";
import { starlark } from "./quote.js";
import { loadsOf } from "./typed/sources.js";

export const BUILD_FILE = "BUILD.bazel";

const PUBLIC = starlark(["//visibility:public"]);
const INTERNAL = starlark(["//:__subpackages__"]);

/** `fragments` holds, by package, the targets that templates add. Returns each package's BUILD file. */
export function buildFiles(
  drafts: ReadonlyMap<string, Draft>,
  fragments: ReadonlyMap<string, string>,
  publicFiles: ReadonlySet<string>,
): Map<string, string> {
  const withStarlark = [...drafts.keys()].filter((path) => path.endsWith(".bzl")).map(packageOf);
  const packages = new Map<string, [string, Draft][]>(
    ["", ...fragments.keys(), ...withStarlark].map((name) => [name, []]),
  );
  for (const entry of drafts) {
    let name = packageOf(entry[0]);
    while (!packages.has(name)) name = packageOf(name);
    packages.get(name)?.push(entry);
  }

  const contents = new Map<string, string>();
  for (const [name, files] of packages) {
    const libraries = files
      .filter(([path]) => path.endsWith(".bzl"))
      .map(([path, draft]) => library(path, draft, publicFiles.has(path)));
    const exported = files.map(([path]) => (name ? path.slice(name.length + 1) : path));
    const blocks = [
      libraries.length > 0 ? 'load("@bazel_skylib//:bzl_library.bzl", "bzl_library")' : "",
      fragments.get(name) ?? "",
      exported.length > 0 ? `exports_files(${starlark(exported)})` : "",
      ...libraries,
    ];
    contents.set(name ? `${name}/${BUILD_FILE}` : BUILD_FILE, `${blocks.filter(Boolean).join("\n\n")}\n`);
  }
  return contents;
}

export function libraryLabel(path: string): string {
  return labelOf(path).replace(/\.bzl$/, "");
}

function library(path: string, draft: Draft, isPublic: boolean): string {
  const loads = loadsOf(path, draft);
  const deps = [...new Set(loads.flatMap(libraryBehind))];
  const builtIn = loads.some((load) => load.module === "bazel_tools") ? ["@bazel_tools//tools:bzl_srcs"] : [];
  return call("bzl_library", {
    name: starlark(basename(path, ".bzl")),
    srcs: starlark([basename(path), ...builtIn]),
    visibility: isPublic ? PUBLIC : INTERNAL,
    deps: deps.length > 0 ? starlark(deps) : undefined,
  });
}

/** Each module names its libraries in its own way. For a module not known here, no name is guessed. */
function libraryBehind({ module, path }: Load): string[] {
  if (module === undefined) return [libraryLabel(path)];
  if (module === "bazel_skylib" && path !== "bzl_library.bzl") return [`@${module}${libraryLabel(path)}`];
  if (module === "rules_python") return [`@${module}${libraryLabel(path)}_bzl`];
  if (module === "rules_shell") return ["@rules_shell//shell:rules_bzl"];
  return [];
}
