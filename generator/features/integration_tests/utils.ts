import { attr, struct } from "../../spec/builders.js";
import { ofVersion, VERSION_FUNCTIONS, version } from "../bazel_binaries.js";

const name = attr.string({ doc: "The name given to `bazel_integration_tests`.", mandatory: true });

export const integrationTestUtils = struct({
  name: "integration_test_utils",
  doc: "Constants and helpers for declaring integration tests.",
  constants: {
    DEFAULT_BAZEL_CMDS: "The default `bazel_cmds` of `default_test_runner`.",
    DEFAULT_INTEGRATION_TEST_TAGS: "The default `tags` of `bazel_integration_test`.",
    PARALLEL_TAGS: "Those tags without `exclusive` and with two CPUs reserved, so that tests run side by side.",
  },
  functions: {
    glob_workspace_files: {
      doc: "Lists a child workspace's files, without its `bazel-*` links and folders. The default of `workspace_files` keeps such folders.",
      attrs: { workspace_path: attr.string({ doc: "Relative to this package.", mandatory: true }) },
      returns: "The files' paths, sorted.",
    },
    bazel_integration_test_name: {
      doc: "Names the test that `bazel_integration_tests` declares for one version.",
      attrs: { name, version },
      returns: "`NAME_bazel_SUFFIX`.",
    },
    bazel_integration_test_names: {
      doc: "Names the tests that `bazel_integration_tests` declares.",
      attrs: { name, versions: attr.string_list({ doc: "Bazel versions.", default: [] }) },
      returns: "A name for each version.",
    },
    bazel_binary_label: ofVersion("Finds a version's binary.", "`@build_bazel_bazel_SUFFIX//:bazel_binary`."),
    ...VERSION_FUNCTIONS,
  },
  implementation: "integration_tests/declare/integration_test_utils.bzl.hbs",
});
