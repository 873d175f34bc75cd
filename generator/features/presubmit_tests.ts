import { attr, macro } from "../spec/builders.js";
import { DEFS, type Feature, member, privateFiles } from "./feature.js";
import { aroundTheTest, matrix, tags } from "./integration_tests/declare.js";
import { registryEntry, SET_BY_THE_RELEASE } from "./release_test.js";

const definition = macro({
  name: "bazel_presubmit_tests",
  doc: `Runs the tasks of your \`presubmit.yml\` on a release archive, as the Bazel Central Registry will.

It declares the \`test_suite\` NAME, and a test \`NAME_bazel_SUFFIX\` for each version. A test's cases are the file's tasks for
that version. Those for other systems show as skipped, and so does a test that has no task.`,
  example: `load("@sources//:defs.bzl", "source_tree")

bazel_presubmit_tests(
    name = "presubmit",
    archive = ":release",
    bazel_versions = bazel_binaries.versions.all,
    source_tree = source_tree,
)`,
  attrs: {
    archive: registryEntry.archive,
    bazel_versions: matrix.bazel_versions,
    source_tree: attr.any({ doc: "The `source_tree` struct from a tree's `defs.bzl`.", mandatory: true }),
    presubmit: attr.string({
      doc: "The file's path in the tree. It lies in `.bcr`, or has `presubmit` in its name.",
      default: ".bcr/presubmit.yml",
    }),
    module: attr.string({ doc: "The module's name. Default: that in the tree's `MODULE.bazel`." }),
    version: registryEntry.version,
    strip_prefix: registryEntry.strip_prefix,
    patches: registryEntry.patches,
    patch_strip: registryEntry.patch_strip,
    tags,
  },
  kwargs: "Passed to each test.",
  implementation: "presubmit_tests/bazel_presubmit_tests.bzl.hbs",
});

export const presubmitTests: Feature = {
  name: "presubmit_tests",
  needs: ["release_test", "source_tree"],
  dependencies: [],
  members: [{ ...member(definition, DEFS), ...aroundTheTest(...SET_BY_THE_RELEASE, "bazel_version", "bazel_binary") }],
  files: privateFiles("presubmit_tests", [
    "matrix_tasks.bzl",
    "presubmit_cases.bzl",
    "yaml.bzl",
    "yaml_flow.bzl",
    "yaml_nodes.bzl",
    "yaml_scalars.bzl",
  ]),
};
