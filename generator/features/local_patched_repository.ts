import { attr, repositoryRule } from "../spec/builders.js";
import { type Feature, member, privateFiles, REPO_DEFS } from "./feature.js";

const definition = repositoryRule({
  name: "local_patched_repository",
  doc: `A local folder or archive with patches applied. The source is never modified.

The result equals that of \`git apply\`, run on each commit of a patch in turn.
Patched files are copied and the rest is linked, so an edit to the rest shows
without a refetch. \`patch_cmds\` and \`patch_tool\` could write anywhere, so with them everything is copied and watched.
\`.git\`, the links that a build left, sockets and dangling links are left out.`,
  example: `local_patched_repository(
    name = "lib",
    path = "third_party/lib",
    patch = "//:fix.patch",
    patch_strip = 1,
)`,
  attrs: {
    path: attr.string({
      doc: "A folder or an archive: absolute, or relative to the root module's workspace, whichever module declares it.",
      mandatory: true,
    }),
    strip_prefix: attr.string({ doc: "The folder inside `path` that becomes the repository's root." }),
    exclude: attr.string_list({ doc: "Glob patterns to leave out, such as `docs/**`." }),
    patch: attr.label({ doc: "A unified diff. It is applied before `patches`.", allow_single_file: true }),
    patches: attr.label_list({ doc: "Unified diffs, applied in order.", allow_files: true }),
    patch_strip: attr.int({
      doc: "How many leading folders to drop from the patches' paths. git needs 1.",
      default: 0,
    }),
    patch_tool: attr.string({ doc: "A program to apply the patches with. It reads each from standard input." }),
    patch_args: attr.string_list({ doc: "Its arguments. Any other than a strip count make `patch` the default tool." }),
    patch_cmds: attr.string_list({ doc: "Bash commands to run after the patches." }),
    files: attr.string_keyed_label_dict({
      doc: "Files to add or replace after patching, by path. Before Bazel 7.4 they must be in the main repository.",
    }),
    build_file: attr.label({ doc: "Becomes the root `BUILD.bazel`, before patching.", allow_single_file: true }),
    build_file_content: attr.string({ doc: "The same, as text." }),
  },
  // Also keeps Bazel 7 from failing, for good, on a watched folder that was deleted: it checks no record of a local rule.
  local: true,
  implementation: "local_patched_repository/local_patched_repository.bzl.hbs",
});

export const localPatchedRepository: Feature = {
  name: "local_patched_repository",
  needs: [],
  dependencies: [],
  members: [member(definition, REPO_DEFS)],
  files: privateFiles("local_patched_repository", [
    "apply_patch.bzl",
    "mirror_folder.bzl",
    "own_files.bzl",
    "own_paths.bzl",
    "patch_series.bzl",
    "unified_diff.bzl",
    "without_git.bzl",
  ]),
};
