import { attr, macro } from "../../spec/builders.js";
import { TEST_ATTRIBUTES } from "../common-attributes.js";
import { SETTING_ATTRIBUTES } from "./settings.js";

const { tune, isolate, share_work, keep_repositories, ...newerSettings } = SETTING_ATTRIBUTES;

const runner = attr.label({
  doc: "The executable that drives the child Bazel. It gets `BIT_BAZEL_BINARY` and `BIT_WORKSPACE_DIR`.",
  mandatory: true,
});

export const whichBazel = {
  bazel_version: attr.string({ doc: "A version that `bazel_binaries` declares. Give this or `bazel_binary`." }),
  bazel_binary: attr.label({ doc: "Any one-file target or executable to run as Bazel. It wins over `bazel_version`." }),
};

export const binaries = attr.any({
  doc: "The `bazel_binaries` struct from `@bazel_binaries//:defs.bzl`. Needed only if you gave that repository another name.",
});

export const tags = attr.string_list({ doc: "Replaces the default tags.", default: ["exclusive", "manual"] });

export const settings = {
  workspace_files: attr.label_list({
    doc: "The child's files, and any of the parent's that it reaches. Default: a glob of the workspace.",
  }),
  tags,
  timeout: attr.string({
    doc: "The test's timeout.",
    default: "long",
    values: ["short", "moderate", "long", "eternal"],
  }),
  env: attr.string_dict({
    doc: "Variables for the runner. `$(location)`, `$(rootpath)` and Make variables expand; any other `$` stays as it is.",
    default: {},
  }),
  env_inherit: attr.string_list({
    doc: "Variables taken from the outer environment.",
    default: ["SUDO_ASKPASS", "HOME", "CC"],
  }),
  additional_env_inherit: attr.string_list({ doc: "More of those, keeping the defaults.", default: [] }),
  bazel_binaries: binaries,
  data: attr.label_list({ doc: "More files for the runner or the child.", default: [] }),
  startup_options: attr.string({
    doc: "Startup options for the child, split as a shell would. They win over the launcher's own.",
    default: "",
  }),
  cache: attr.label({ doc: "An `integration_testing_archives` repository. The child finds its downloads offline." }),
  source_tree: attr.label({
    doc: "A `source_tree` repository that supplies the files, or the struct from its `defs.bzl`. Workspace paths are then relative to its root.",
  }),
  extra_workspaces: attr.string_list({
    doc: "Other workspaces in `source_tree`, or other cases of a suite, that the child needs. The rest are left out.",
    default: [],
  }),
  override_modules: attr.string_keyed_label_dict({
    doc: "Modules that the child gets from a tar or zip archive built here. A single top folder is stripped.",
    default: {},
  }),
  override_repositories: attr.string_keyed_label_dict({
    doc: "The same for the repositories of a WORKSPACE child.",
    default: {},
  }),
  size: attr.string({ doc: "The test's size.", values: ["small", "medium", "large", "enormous"] }),
  tune,
};

// Parameters can be given by position, so new ones go last.
export const later = {
  share_work,
  keep_repositories,
  bazel_flags: attr.string_list({
    doc: "Flags for each of the child's commands that has them, one word each. `$(rootpath)` gives an absolute path.",
    default: [],
  }),
  bazelrcs: attr.label_list({
    doc: "More rc files for the child. They win over its own, and lose to `bazel_flags`.",
    default: [],
  }),
  ...newerSettings,
};

export const matrix = {
  bazel_versions: attr.string_list({ doc: "Versions that `bazel_binaries` declares.", mandatory: true }),
  configs: attr.string_list_dict({
    doc: "Named sets of flags, which follow `bazel_flags`. Each gets its own tests, with `_CONFIG` in their names.",
    default: {},
  }),
  skip: attr.any({
    doc: 'Dicts with any of `config`, `workspace` and `version`, such as `{"config": "legacy", "version": ">=9"}`. A test that matches all of one dict is reported as skipped. `workspace` may be a folder that holds several.',
    default: [],
  }),
};

export const COMMON_TEST_ATTRIBUTES =
  "`deps`, as in an `sh_test`, and the attributes that all tests have, such as `args` and `flaky`.";

export const bazelIntegrationTest = macro({
  name: "bazel_integration_test",
  doc: `Runs a child Bazel in a workspace, inside a test.

\`bazel run :NAME.warm\` runs the same test against a child server that stays up between runs.`,
  example: `bazel_integration_test(
    name = "simple_test",
    bazel_version = bazel_binaries.versions.current,
    test_runner = ":runner",
    workspace_path = "examples/simple",
)`,
  attrs: {
    test_runner: runner,
    ...whichBazel,
    workspace_path: attr.string({
      doc: "The child workspace, relative to this package. Without it the runner gets an empty, writable folder there.",
    }),
    ...settings,
    isolate,
    ...later,
  },
  kwargs: COMMON_TEST_ATTRIBUTES,
  implementation: "integration_tests/declare/bazel_integration_test.bzl.hbs",
});

/** For a macro around `bazel_integration_test` that passes on all but the attributes that it sets itself. */
export function aroundTheTest(...setByItself: string[]) {
  const attrs = Object.entries({ ...TEST_ATTRIBUTES, ...bazelIntegrationTest.attrs });
  return {
    wraps: bazelIntegrationTest.name,
    passesOn: Object.fromEntries(attrs.filter(([name]) => !setByItself.includes(name))),
  };
}

/** For a macro around `bazel_integration_tests`. */
export function aroundTheTests(...setByItself: string[]) {
  const { wraps, passesOn } = aroundTheTest(...setByItself);
  return { wraps, passesOn: { ...passesOn, configs: matrix.configs, skip: matrix.skip } };
}

export const bazelIntegrationTests = macro({
  name: "bazel_integration_tests",
  doc: "Declares a `bazel_integration_test` named `NAME_bazel_SUFFIX` or `NAME_CONFIG_bazel_SUFFIX` for each version and config, and no target named `NAME`.",
  attrs: { test_runner: runner, ...matrix },
  kwargs: "Passed to each `bazel_integration_test`.",
  returns: "The names of the tests.",
  implementation: "integration_tests/declare/bazel_integration_tests.bzl.hbs",
});

export const bazelIntegrationSuite = macro({
  name: "bazel_integration_suite",
  doc: `Runs the runner once for each of many workspaces, all on one child server.

Every workspace is a test case, and all run even after one fails. \`shard_count\` splits them. \`--test_filter\` takes
a workspace's path or an extended regular expression. The runner gets that path in \`BIT_SUITE_CASE\`.`,
  attrs: {
    test_runner: runner,
    workspace_paths: attr.string_list({ doc: "The child workspaces, relative to this package.", mandatory: true }),
    ...whichBazel,
    ...settings,
    ...later,
  },
  kwargs: COMMON_TEST_ATTRIBUTES,
  implementation: "integration_tests/declare/bazel_integration_suite.bzl.hbs",
});

export const scriptTest = macro({
  name: "script_test",
  doc: "Runs a shell script as an integration test. It starts in the workspace folder, which it may wipe.",
  attrs: {
    srcs: attr.label_list({ doc: "The one script.", mandatory: true }),
    deps: attr.label_list({ doc: "Shell libraries that it loads.", default: [] }),
    bazel_binaries: binaries,
    bazel_version: attr.string({ doc: "Default: the current version." }),
  },
  kwargs: "Passed to `bazel_integration_test`.",
  implementation: "integration_tests/declare/script_test.bzl.hbs",
});
