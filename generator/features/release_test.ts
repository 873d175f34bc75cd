import { attr, macro, rule } from "../spec/builders.js";
import { DEFS, type Feature, member, PRIVATE, privateFiles } from "./feature.js";
import { aroundTheTest } from "./integration_tests/declare.js";
import { libraries, script } from "./integration_tests/runtime.js";

const definition = macro({
  name: "bazel_release_test",
  doc: `Does with a release archive what the Bazel Central Registry's presubmit would.

It puts the archive in a registry on disk, and builds \`build_targets\` from an empty module that gets it from there, and so
without dev dependencies. Then it builds and tests everything in the archive's test module.`,
  example: `bazel_release_test(
    name = "release_test",
    archive = ":release",
    bazel_version = bazel_binaries.versions.current,
    module = "my_rules",
    test_module = "e2e/smoke",
)`,
  attrs: {
    archive: attr.label({ doc: "A tar or zip archive.", mandatory: true }),
    module: attr.string({ doc: "The name that its `MODULE.bazel` must have.", mandatory: true }),
    build_targets: attr.string_list({ doc: "Target patterns. Default: `@MODULE//...`." }),
    test_module: attr.string({ doc: "The path of a module inside the released one. Default: none." }),
    strip_prefix: attr.string({
      doc: "The module's folder in the archive, as in a registry's `source.json`. Default: the single top folder, if there is one.",
    }),
    patches: attr.label_list({
      doc: "The registry entry's patches, applied in order after `strip_prefix`.",
      default: [],
    }),
    patch_strip: attr.int({ doc: "How many leading folders to drop from the patches' paths.", default: 1 }),
  },
  kwargs: "Passed to `bazel_integration_test`, which needs `bazel_version` or `bazel_binary`.",
  implementation: "release_test/bazel_release_test.bzl.hbs",
});

const gitArchive = rule({
  name: "git_archive",
  doc: `Packs the folder of a \`source_tree\` into \`NAME.tar.gz\`, as \`git archive\` would once the edits to tracked files are committed.

So an untracked file is left out, a link stays a link, \`export-ignore\` applies, and the tree's \`exclude\` does not.
Outside a git checkout it packs the tree's files but for those that \`.gitignore\` or \`export-ignore\` names, with links
followed. It needs \`git\` on the \`PATH\` of actions.`,
  example: `git_archive(name = "release", prefix = "my_rules-1.0.0", source_tree = "@sources")`,
  attrs: {
    source_tree: attr.label({ doc: "A `source_tree` repository.", mandatory: true, providers: ["SourceTreeInfo"] }),
    prefix: attr.string({ doc: "The archive's top folder. Default: none." }),
    _checkout_script: script("release_test/pack_checkout.sh"),
    _script: script("release_test/git_archive.sh"),
    _system: attr.label({ default: `//${PRIVATE}/integration_tests/settings:not_on_windows` }),
  },
  implementation: "release_test/git_archive.bzl.hbs",
});

const releaseRunner = rule({
  name: "release_runner",
  doc: "The runner of a `bazel_release_test`.",
  executable: true,
  attrs: {
    archive: attr.label({ mandatory: true, allow_single_file: true }),
    build_targets: attr.string_list(),
    finds_prefix: attr.bool({ doc: "Whether to strip a single top folder in place of `strip_prefix`.", default: true }),
    module: attr.string(),
    patch_strip: attr.int(),
    patches: attr.label_list({ allow_files: true }),
    strip_prefix: attr.string(),
    test_module: attr.string(),
    _libraries: libraries,
    _module_file: script("release_test/module_file.bzl"),
    _registry_entry: script("release_test/registry_entry.bzl"),
    _script: script("release_test/release_runner.sh"),
  },
  implementation: "release_test/release_runner.bzl.hbs",
});

const SET_BY_ITSELF = ["test_runner", "workspace_path", "workspace_files", "source_tree", "extra_workspaces"];

export const releaseTest: Feature = {
  name: "release_test",
  needs: ["integration_tests"],
  dependencies: [],
  members: [
    { ...member(definition, DEFS), ...aroundTheTest(...SET_BY_ITSELF) },
    member(gitArchive, DEFS),
    member(releaseRunner),
  ],
  files: privateFiles("release_test", [
    "git_archive.sh",
    "module_file.bzl",
    "pack_checkout.sh",
    "registry_entry.bzl",
    "release_runner.sh",
  ]),
};
