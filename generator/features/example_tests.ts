import { attr, macro } from "../spec/builders.js";
import { DEFS, type Feature, member, privateFiles } from "./feature.js";
import { aroundTheTest, matrix, tags } from "./integration_tests/declare.js";

const definition = macro({
  name: "bazel_example_tests",
  doc: `Tests every workspace under a folder, with each version and config, and groups the tests in the \`test_suite\` NAME.

A test is named \`NAME_EXAMPLE[_CONFIG]_bazel_SUFFIX\`, and has its own \`.warm\`. It builds everything in its example,
and runs whatever tests that has. A workspace inside an example belongs to that example.`,
  example: `load("@sources//:defs.bzl", "source_tree")

bazel_example_tests(
    name = "examples",
    bazel_versions = bazel_binaries.versions.all,
    source_tree = source_tree,
)`,
  attrs: {
    source_tree: attr.any({ doc: "The `source_tree` struct from a tree's `defs.bzl`.", mandatory: true }),
    ...matrix,
    under: attr.string({ doc: "The folder to look in, from the tree's root.", default: "examples" }),
    runners: attr.string_keyed_label_dict({
      doc: "A runner for each example that needs its own, by its path in the tree.",
      default: {},
    }),
    suite: attr.bool({
      doc: "Whether the examples without their own runner form one `bazel_integration_suite`, `NAME[_CONFIG]_bazel_SUFFIX`.",
      default: false,
    }),
    tags,
  },
  kwargs: "Passed to each test.",
  implementation: "example_tests/bazel_example_tests.bzl.hbs",
});

const SET_BY_ITSELF = ["test_runner", "bazel_version", "bazel_binary", "workspace_path", "workspace_files"];

export const exampleTests: Feature = {
  name: "example_tests",
  needs: ["integration_tests", "source_tree"],
  dependencies: [],
  members: [{ ...member(definition, DEFS), ...aroundTheTest(...SET_BY_ITSELF) }],
  files: privateFiles("example_tests", ["find_examples.bzl"]),
};
