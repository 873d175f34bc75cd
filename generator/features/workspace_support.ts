import { attr, macro } from "../spec/builders.js";
import { BAZELISK_VERSION } from "./bazel_binaries.js";
import { DEFS, type Feature, member, REPO_DEFS } from "./feature.js";

const DEPS = "bazel_integration_test/deps.bzl";

const binaries = macro({
  name: "bazel_binaries",
  doc: "Declares the Bazel versions that tests can use, from a WORKSPACE or from your own module extension.",
  attrs: {
    versions: attr.string_list({
      doc: "Bazel versions, `outer` for that of the running Bazel, or labels of version files.",
      mandatory: true,
    }),
    bazelisk_version: attr.string({ doc: "The release in `@NAME_bazelisk`.", default: BAZELISK_VERSION }),
    current: attr.string({
      doc: "Becomes `versions.current`. Default: the first version file, else the first version.",
    }),
    name: attr.string({ doc: "The name of the repository that lists the versions.", default: "bazel_binaries" }),
  },
  implementation: "workspace_support/bazel_binaries.bzl.hbs",
});

const dependencies = macro({
  name: "bazel_integration_test_rules_dependencies",
  doc: "Declares, in a WORKSPACE, the repositories that the ruleset loads from. Those already declared are kept.",
  named: false,
  implementation: "workspace_support/deps.bzl.hbs",
});

export const workspaceSupport: Feature = {
  name: "workspace_support",
  needs: ["bazel_binaries"],
  dependencies: [],
  members: [member(binaries, REPO_DEFS, DEFS), { definition: dependencies, path: DEPS, exportedFrom: [DEPS] }],
  files: [],
};
