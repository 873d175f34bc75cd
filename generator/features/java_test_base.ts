import { attr, macro } from "../spec/builders.js";
import { type Feature, filesFrom } from "./feature.js";
import { aroundTheTests } from "./integration_tests/declare.js";

const PACKAGE = "bazel_integration_test/java";
const PATH = `${PACKAGE}/bazel_java_integration_test.bzl`;

const CLASSES = [
  "BazelBaseTestCase",
  "BazelCommand",
  "FileTrees",
  "OS",
  "ScratchWorkspace",
  "Subprocess",
  "TestEnvironment",
  "WorkspaceDriver",
];

const definition = macro({
  name: "bazel_java_integration_test",
  doc: `Runs a JUnit 4 class that drives Bazel: \`NAME_bazel_SUFFIX\` for each version, and a \`test_suite\` called \`NAME\`.

The class extends \`build.bazel.tests.integration.BazelBaseTestCase\`, whose \`driver\` writes files and runs Bazel. The
test methods share one server, and each starts with a fresh workspace: an empty one, or a copy of \`workspace_path\`.`,
  example: `bazel_java_integration_test(
    name = "rules_test",
    srcs = ["RulesTest.java"],
    test_class = "com.example.RulesTest",
    versions = bazel_binaries.versions.all,
    deps = ["@maven//:junit_junit"],
)`,
  attrs: {
    srcs: attr.label_list({ doc: "The Java files. With none, the class comes from `runtime_deps`.", default: [] }),
    test_class: attr.string({
      doc: "The class to run. Default: `NAME.java`, or else the only one of `srcs`, by its path below `java` or `javatests`.",
    }),
    deps: attr.label_list({ doc: "Java libraries. With `srcs`, JUnit 4 must be among them.", default: [] }),
    versions: attr.string_list({ doc: "Versions that `bazel_binaries` declares. At least one.", default: [] }),
    cache: attr.label({ doc: "An `integration_testing_archives` repository. The child finds its downloads offline." }),
    data: attr.label_list({ doc: "Files for the driver's `runfile` and `copyFromRunfiles`.", default: [] }),
    runtime_deps: attr.label_list({ doc: "As in `java_test`.", default: [] }),
    resources: attr.label_list({ doc: "As in `java_test`.", default: [] }),
    javacopts: attr.string_list({ doc: "As in `java_test`.", default: [] }),
    jvm_flags: attr.string_list({ doc: "As in `java_test`: for the test's JVM, not the child's.", default: [] }),
    env: attr.string_dict({ doc: "Variables for the test, and so for the child.", default: {} }),
    keep_repositories: attr.string_list({
      doc: "Repositories that are not fetched again for each method: the last part of the canonical name, with `*` for any text.",
      default: [],
    }),
  },
  kwargs: "Passed to `bazel_integration_tests`.",
  implementation: "java_test_base/bazel_java_integration_test.bzl.hbs",
});

export const javaTestBase: Feature = {
  name: "java_test_base",
  needs: ["integration_tests"],
  dependencies: ["rules_java"],
  members: [
    {
      definition,
      path: PATH,
      exportedFrom: [PATH],
      ...aroundTheTests("test_runner", "bazel_version", "bazel_binary", "isolate"),
    },
  ],
  files: filesFrom("java_test_base", PACKAGE, ["BUILD.bazel", ...CLASSES.map((name) => `src/${name}.java`)]),
};
