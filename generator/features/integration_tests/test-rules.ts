/** The rules behind the test macros. */
import { attr, rule } from "../../spec/builders.js";
import { PRIVATE } from "../feature.js";
import { libraries, script } from "./runtime.js";
import { SETTING_ATTRIBUTES } from "./settings.js";

const skips = attr.string_list_dict({ doc: "For each workspace path, the version conditions that skip it." });

export const integrationTest = rule({
  name: "integration_test",
  doc: "The test behind `bazel_integration_test` and `bazel_integration_suite`, which document the attributes.",
  test: true,
  attrs: {
    ...SETTING_ATTRIBUTES,
    bazel: attr.label({ mandatory: true, allow_files: true }),
    bazel_flags: attr.string_list(),
    bazelrcs: attr.label_list({ allow_files: true }),
    case_names: attr.string_list({ doc: "The cases of a scenario test, which all have one workspace." }),
    config_flags: attr.string_list({ doc: "The flags of the test's config, which follow `bazel_flags`." }),
    cache: attr.label({ providers: ["ArchivesInfo"] }),
    data: attr.label_list({ allow_files: true }),
    deps: attr.label_list({ allow_files: true }),
    env: attr.string_dict(),
    env_inherit: attr.string_list(),
    extra_workspaces: attr.string_list(),
    globbed: attr.bool({ doc: "Whether `workspace_files` has all that a glob of the workspaces finds." }),
    inner_workspaces: attr.string_list({ doc: "Workspaces in `source_tree` that belong to the one around them." }),
    overrides: attr.label_keyed_string_dict({
      doc: "For each archive, the space-separated `FLAG=NAME` pairs that it serves.",
      allow_files: true,
    }),
    skips,
    source_tree: attr.label({ providers: ["SourceTreeInfo"] }),
    startup_options: attr.string(),
    subpackages: attr.string_list({ doc: "Packages that hide files of the workspaces from a glob." }),
    suite: attr.bool(),
    test_runner: attr.label({ mandatory: true, allow_files: true, aspects: ["runner_env"] }),
    tools: attr.label_list({
      doc: "`data` again, and what `args` names. Only in an attribute of this name does `$(rootpath)` mean a binary's executable alone.",
      allow_files: true,
    }),
    tree_parts: attr.label_list({
      doc: "More workspaces, if `source_tree` is only its root.",
      providers: ["SourceTreeInfo"],
    }),
    version_name: attr.string({ doc: "The declared version that `bazel` is." }),
    workspace_files: attr.label_list({ allow_files: true }),
    workspace_paths: attr.string_list(),
    _launcher: script("integration_tests/runtime/launcher.sh"),
    _libraries: libraries,
    _script: script("integration_tests/runtime/integration_test.sh"),
  },
  implementation: "integration_tests/declare/integration_test.bzl.hbs",
});

export const warmRun = rule({
  name: "warm_run",
  doc: "Runs an integration test under `bazel run`, where its child server can outlive it.",
  executable: true,
  attrs: {
    data: attr.label_list({ doc: "The test's data, which `args` may name.", allow_files: true }),
    test: attr.label({ mandatory: true, providers: ["IntegrationTestInfo"] }),
  },
  implementation: "integration_tests/declare/warm_run.bzl.hbs",
});

export const versionCheck = rule({
  name: "version_check",
  doc: "Fails, listing the declared versions, unless `version` is among them.",
  attrs: {
    declared: attr.label({ mandatory: true, providers: ["DeclaredVersionsInfo"] }),
    test: attr.string({ doc: "The test to name in the error." }),
    version: attr.string({ mandatory: true }),
  },
  implementation: "integration_tests/declare/version_check.bzl.hbs",
});

export const skipCheck = rule({
  name: "skip_check",
  doc: "Says whether the version of a fetched Bazel skips all of a test.",
  attrs: { bazel: attr.label({ mandatory: true, allow_files: true }), skips },
  implementation: "integration_tests/settings/skip_check.bzl.hbs",
});

const constraint = (name: string) => attr.label({ default: `//${PRIVATE}/integration_tests/settings:${name}` });

export const stepsCheck = rule({
  name: "steps_check",
  doc: "A constraint that every platform has, unless the version of a fetched Bazel skips every step of a runner.",
  attrs: {
    binary: attr.label({ mandatory: true, allow_files: true }),
    runner: attr.label({ mandatory: true, allow_files: true }),
    version_name: attr.string({ doc: "The declared version that `binary` is." }),
    _runs: constraint("runs"),
    _skipped: constraint("skipped"),
  },
  implementation: "integration_tests/settings/steps_check.bzl.hbs",
});
