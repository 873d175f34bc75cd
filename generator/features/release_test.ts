import { attr, macro, rule } from "../spec/builders.js";
import { DEFS, type Feature, member, PRIVATE, privateFiles } from "./feature.js";
import { aroundTheTest } from "./integration_tests/declare.js";
import { libraries, script } from "./integration_tests/runtime.js";

/** What a registry's entry says of a release. */
export const registryEntry = {
  archive: attr.label({ doc: "A tar or zip archive.", mandatory: true }),
  version: attr.string({
    doc: "The version to publish. The archive's must be this or a placeholder: empty, missing, computed or `0.0.0`. Default: the archive's, or for a placeholder one above all others.",
  }),
  strip_prefix: attr.string({
    doc: "The module's folder in the archive, as in a registry's `source.json`. Default: the single top folder, if there is one.",
  }),
  patches: attr.label_list({
    doc: "The registry entry's patches, applied in order after `strip_prefix`.",
    default: [],
  }),
  patch_strip: attr.int({ doc: "How many leading folders to drop from the patches' paths.", default: 1 }),
};

const definition = macro({
  name: "bazel_release_test",
  doc: `Tests a release archive as its users get it. If you have a \`presubmit.yml\`, use \`bazel_presubmit_tests\`.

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
    archive: registryEntry.archive,
    module: attr.string({ doc: "The name that its `MODULE.bazel` must have.", mandatory: true }),
    build_targets: attr.string_list({
      doc: "Patterns to build from the empty module. Default: `@MODULE//...`. With `[]` and a `test_module`, the empty module is left out.",
    }),
    test_module: attr.string({ doc: "The path of a module inside the released one. Default: none." }),
    strip_prefix: registryEntry.strip_prefix,
    patches: registryEntry.patches,
    patch_strip: registryEntry.patch_strip,
    version: registryEntry.version,
    test_targets: attr.string_list({ doc: "Patterns to test from the empty module. Default: none." }),
    test_module_targets: attr.string_list({ doc: "Patterns to build and test in the test module. Default: `//...`." }),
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
  doc: "The runner of `bazel_release_test` and `bazel_presubmit_tests`.",
  executable: true,
  attrs: {
    archive: attr.label({ mandatory: true, allow_single_file: true }),
    calls: attr.string_list_dict({ doc: 'The lines of Bash for each case, or under "" for a test that has no cases.' }),
    case_systems: attr.string_dict(),
    case_versions: attr.string_list_dict(),
    finds_prefix: attr.bool({ doc: "Whether to strip a single top folder in place of `strip_prefix`.", default: true }),
    module: attr.string(),
    patch_strip: attr.int(),
    patches: attr.label_list({ allow_files: true }),
    strip_prefix: attr.string(),
    test_module: attr.string(),
    notes: attr.string_list(),
    uncovered: attr.string_dict({
      doc: "The condition of each listed version that no declared one covers by its name.",
    }),
    undecided: attr.label_list({ doc: "The declared Bazels that may yet turn out to cover one.", allow_files: true }),
    version: attr.string(),
    _causes: script("release_test/release_causes.sh"),
    _places: script("release_test/release_places.sh"),
    _libraries: libraries,
    _module_file: script("release_test/module_file.bzl"),
    _registry_entry: script("release_test/registry_entry.bzl"),
    _script: script("release_test/release_runner.sh"),
  },
  implementation: "release_test/release_runner.bzl.hbs",
});

export const SET_BY_THE_RELEASE = [
  "test_runner",
  "workspace_path",
  "workspace_files",
  "source_tree",
  "extra_workspaces",
];

export const releaseTest: Feature = {
  name: "release_test",
  needs: ["integration_tests"],
  dependencies: [],
  members: [
    { ...member(definition, DEFS), ...aroundTheTest(...SET_BY_THE_RELEASE) },
    member(gitArchive, DEFS),
    member(releaseRunner),
  ],
  files: privateFiles("release_test", [
    "declare_runner.bzl",
    "git_archive.sh",
    "module_file.bzl",
    "pack_checkout.sh",
    "registry_entry.bzl",
    "release_runner.sh",
    "task_calls.bzl",
  ]).concat(
    privateFiles("release_test", ["release_causes.sh", "release_places.sh"]).map((file) => ({
      ...file,
      executable: false,
    })),
  ),
};
