/** Templates that share a private protocol, which may change between versions. They go by the release's names. */
import { RELEASED } from "./released.js";
import { presentName } from "./successors.js";

export interface Group {
  /** While one of these is the release's, so is the whole group. */
  leaders: readonly string[];
  /** The release's version of one of these also works with today's group. */
  followers: readonly string[];
}

const tests = (...names: string[]) => names.map((name) => `integration_tests/${name}.hbs`);
const below = (folder: string) => [...RELEASED.keys()].filter((name) => name.startsWith(`${folder}/`));
const SHARED_BY_BINARIES = ["bazel_binaries/no_deps_utils.bzl.hbs", "bazel_binaries/version_names.bzl.hbs"];
const TOOL_PARTIALS = ["child_packages", "child_workspaces", "files", "follow_links", "tool"];

const RELEASED_GROUPS: readonly Group[] = [
  {
    leaders: tests("declare_test.bzl", "integration_test.bzl"),
    followers: tests("bazel_integration_test.bzl", "bazel_integration_suite.bzl", "test_inputs.bzl", "warm_run.bzl"),
  },
  {
    leaders: tests("scenario_test_runner.bzl", "scenario_runner.bzl", "scenario_runner.sh", "step_checks.bzl"),
    followers: tests("step.bzl"),
  },
  { leaders: tests("script_test.bzl", "script_runner.bzl", "script_runner.sh"), followers: [] },
  { leaders: tests("commands_runner.bzl", "default_test_runner.sh"), followers: tests("default_test_runner.bzl") },
  {
    leaders: below("bazel_binaries").filter((name) => !SHARED_BY_BINARIES.includes(name)),
    followers: ["workspace_support/bazel_binaries.bzl.hbs"],
  },
  { leaders: [...below("tools"), ...TOOL_PARTIALS.map((name) => `partials/${name}.sh.hbs`)], followers: [] },
  ...["integration_testing_archives", "local_patched_repository", "python_test_base", "source_tree"].map((folder) => ({
    leaders: below(folder),
    followers: [],
  })),
];

let groups: readonly Group[] | undefined;

/** The group that a built-in template leads, with today's names. */
export function groupLedBy(name: string): Group | undefined {
  const today = (names: readonly string[]) => names.flatMap((released) => presentName(released) ?? []);
  groups ??= RELEASED_GROUPS.map(({ leaders, followers }) => ({
    leaders: today(leaders),
    followers: today(followers),
  }));
  return groups.find(({ leaders }) => leaders.includes(name));
}
