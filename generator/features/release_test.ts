import { attr, macro, rule } from "../spec/builders.js";
import { DEFS, type Feature, member, privateFiles } from "./feature.js";
import { aroundTheTest } from "./integration_tests/declare.js";
import { libraries, script } from "./integration_tests/runtime.js";

const definition = macro({
  name: "bazel_release_test",
  doc: `Does with a release archive what the Bazel Central Registry's presubmit would.

It builds \`build_targets\` from an empty module that depends on the archive, and so without dev dependencies. Then it
builds and tests everything in the archive's test module.`,
  example: `bazel_release_test(
    name = "release_test",
    archive = ":release",
    bazel_version = bazel_binaries.versions.current,
    module = "my_rules",
    test_module = "e2e/smoke",
)`,
  attrs: {
    archive: attr.label({ doc: "A tar or zip archive. A single top folder is stripped.", mandatory: true }),
    module: attr.string({ doc: "The name that its `MODULE.bazel` must have.", mandatory: true }),
    build_targets: attr.string_list({ doc: "Target patterns. Default: `@MODULE//...`." }),
    test_module: attr.string({ doc: "The path of a module inside the archive. Default: none." }),
  },
  kwargs: "Passed to `bazel_integration_test`, which needs `bazel_version` or `bazel_binary`.",
  implementation: "release_test/bazel_release_test.bzl.hbs",
});

const gitArchive = rule({
  name: "git_archive",
  doc: `Packs a \`source_tree\` into \`NAME.tar.gz\`, as \`git archive\` would after \`git add --all\` and a commit.

The tree's \`.gitignore\` and \`.gitattributes\` files apply, \`export-ignore\` among them. The checkout's history is not
read, so an ignored file is left out even if it is tracked. Links are packed as the files that they lead to. It needs
\`git\` on the \`PATH\` of actions.`,
  example: `git_archive(name = "release", prefix = "my_rules-1.0.0", source_tree = "@sources")`,
  attrs: {
    source_tree: attr.label({ doc: "A `source_tree` repository.", mandatory: true, providers: ["SourceTreeInfo"] }),
    prefix: attr.string({ doc: "The archive's top folder. Default: none." }),
    _script: script("release_test/git_archive.sh"),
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
    module: attr.string(),
    test_module: attr.string(),
    _libraries: libraries,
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
  files: privateFiles("release_test", ["git_archive.sh", "release_runner.sh"]),
};
