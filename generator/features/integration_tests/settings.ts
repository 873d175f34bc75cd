/** Every setting of the run time. The attributes, the scripts' defaults and the hand-over to the launcher come from here. */
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are Bash words.
import { attr } from "../../spec/builders.js";
import type { Attr } from "../../spec/types.js";

type Default = boolean | string | readonly string[];

export interface Setting {
  doc: string;
  /** It gives the type too. In Bash, true is `yes` and false is empty. */
  default: Default;
  /** Whether it is an attribute of the test macros. For any other, declare/integration_test.bzl works out the value. */
  attribute?: true;
  /** Whether the launcher gets it too. */
  launcher?: true;
}

const setting =
  <Type extends Default>(empty: Type) =>
  (doc: string, more: Partial<Setting> & { default?: Type } = {}): Setting => ({ doc, default: empty, ...more });
const flag = setting<boolean>(false);
const text = setting<string>("");
const list = setting<readonly string[]>([]);

/** Paths start at the root of the runfiles. A new attribute goes last, since parameters can be given by position. */
const TEST_SETTINGS = {
  label: text("The test's label."),
  main_repository: text("The main repository's folder.", { launcher: true }),
  runner: text("The runner."),
  runner_edits: flag("Whether the runner is a scenario, which edits its workspace."),
  is_suite: flag("Whether it has many cases."),
  is_warm: flag("Whether this is `.warm`."),
  case_names: list("The name of each case."),
  case_systems: list("The system that each case needs, if any."),
  case_versions: list("Pairs: the index of a case that only some versions have, and a condition for those."),
  notes: list("What to add to the end of a suite's log."),
  runner_folder: text("Where the runner starts Bazel, below its workspace."),
  workspaces: list("The workspace of each case."),
  skips: list("Pairs: the index of a case, and a condition that skips it."),
  switches_modules_off: flag("Whether its own flags ask for WORKSPACE mode."),
  hint: text("What to add to the log of a failure."),

  bazel: text("The child Bazel."),
  bazel_has_runfiles: flag("Whether that is a program with runfiles of its own."),
  version_name: text("The declared version that it is."),
  shortcuts: text("The list of what was prepared to start it sooner."),
  launcher: text("launcher.sh."),
  startup_options: text("The child's startup options."),
  bazel_flags: list("The flags of the test and of its config."),
  bazelrcs: list("More rc files."),
  own_env: list("The test's `env`, as NAME=VALUE."),
  inherited_names: list("The variables that it inherits."),

  blank_workspace: text("Where a test without a workspace gets an empty one.", { default: "workspace" }),
  copied: list("What the private copy has copies of."),
  linked: list("What it has links to."),
  invented: list("Files that Bazel made up for the runner, which the child must not see."),
  private_cases: list("The workspaces that only their own case sees."),
  overrides: list("Pairs: a flag, and the archive that it gets."),

  explains_downloads: flag("Whether a failure names the downloads that were missed."),
  blocks_network: flag("Whether the test has the tag `block-network`."),
  has_manifest: flag("Whether it has a `cache`."),
  record_command: text("What records the downloads again, if `cache` has a recording."),

  // Only an edition's own copy of the first release's test rule sets these. offline/manifest.sh makes a manifest of them.
  cached_downloads: list("Pairs: a download, and its place in the repository cache."),
  distdir_links: list("Pairs: a download, and its place in the distdirs."),
  registry_links: list("Pairs: a file, and its place in the offline registry."),
  fallback_registries: list("The registries that follow the offline one."),

  tune: flag("Whether to tune the child's JVM for a short life.", { attribute: true, default: true }),
  isolate: flag("Whether to run in a private copy. With `False` the workspace is symlinks to the real sources.", {
    attribute: true,
    default: true,
  }),
  share_work: flag(
    "Whether a suite's cases, `.warm` runs, resets and `BIT_SHARED_CACHE` share tools, dependencies and downloads.",
    { attribute: true, default: true },
  ),
  keep_repositories: list(
    "Repositories that a reused server keeps though their rule is under test: the last part of the canonical name, with `*` for any text.",
    { attribute: true },
  ),
};

/** What the test finds out as it runs, each with the Bash words that child/connect.sh hands over. */
const LAUNCHER_SETTINGS: Record<string, [Setting, ...string[]]> = {
  binary: [text("The child Bazel."), "$runfiles_dir/$bazel"],
  state: [text("The folder for all that the test writes."), "$state"],
  runfiles_dir: [text("The root of the runfiles."), "$runfiles_dir"],
  staged: [text("The deepest folder that outlives a reset."), "$BIT_WORKSPACE_DIR${runner_folder:+/$runner_folder}"],
  major: [text("The major version. Empty for a program that is no Bazel."), "$release_major"],
  lockfile_format: [text("The format of its lockfile, if it was asked."), "$release_lockfile_format"],
  runs_wrapper: [flag("Whether to look for tools/bazel."), "$runs_wrapper"],
  needs_runfiles: [flag("Whether the binary needs the test's runfiles."), "$bazel_has_runfiles"],
  own_names: [list("The variables that the test sets on purpose."), "${own_env[@]%%=*}", "${inherited_names[@]}"],
  default_startup_options: [
    text("BIT_STARTUP_OPTIONS, for a call without it."),
    "${startup_options:-$BIT_STARTUP_OPTIONS}",
  ],
  own_startup_options: [list("Startup options that yield to the user's."), "${tuning_startup_options[@]}"],
  jvm_options: [list("The same for the JVM."), "${tuning_jvm_options[@]}"],
  setting_configs: [list("The flags that select the configs in settings.bazelrc."), "${settings_flags[@]}"],
  logs_fetches: [flag("Whether to log what repository rules do."), "$downloads_are_logged"],
  repository_cache: [text("When to give ours: `always`, `unless_named` by the child, or never."), "$downloads_cache"],
  repository_flags: [list("Flags for each command that fetches."), "${downloads_flags[@]}", "${overrides_flags[@]}"],
  has_contents_cache: [flag("Whether it has a repo contents cache."), "$release_has_contents_cache"],
  shared_pins: [text("The pins that earlier runs learnt, if downloads outlive the case."), "$work_pins"],
  fails_fast: [flag("Whether no download can succeed at a second attempt."), "$downloads_fail_fast"],
  disk_cache: [text("The disk cache, if actions are shared."), "${work_salt:+$work_folder/actions}"],
  first_modes: [text("The file that has the first mode of each file name."), "$work_folder/modes"],
  salt: [text("The start of the salt of the actions under test."), "$work_salt"],
  registry: [
    text("When to add the offline registry: `always`, `unless_locked` by the child, or never."),
    "$registry_use",
  ],
  registry_flags: [list("The registries that follow it."), "${registry_fallbacks[@]/#/--registry=}"],
  given_facts: [text("The facts of the manifest, if there is one."), "${manifest_folder:+$manifest_folder/facts}"],
  recorded_report: [text("Where to report what is fetched, while recording."), "$recorded_report"],
};

function attributeOf({ doc, default: value }: Setting): Attr {
  if (typeof value === "boolean") return attr.bool({ doc, default: value });
  return typeof value === "string"
    ? attr.string({ doc, default: value })
    : attr.string_list({ doc, default: [...value] });
}

const testSettings = Object.entries(TEST_SETTINGS);

export const SETTING_ATTRIBUTES = Object.fromEntries(
  testSettings.flatMap(([name, one]) => (one.attribute ? [[name, attributeOf(one)]] : [])),
) as Record<"tune" | "isolate" | "share_work" | "keep_repositories", Attr>;

function forTemplates(name: string, { doc, default: value }: Setting, words: readonly string[] = []) {
  const isList = typeof value === "object";
  const defaults = isList ? value : [typeof value === "string" ? value : value ? "yes" : ""];
  return { name, doc, isList, defaults, words };
}

/** The value `settings` of a template. */
export const SETTINGS = {
  attributes: Object.keys(SETTING_ATTRIBUTES),
  test: testSettings.map(([name, one]) => forTemplates(name, one)),
  launcher: [
    ...testSettings.flatMap(([name, one]) =>
      one.launcher ? forTemplates(name, one, [typeof one.default === "object" ? `\${${name}[@]}` : `$${name}`]) : [],
    ),
    ...Object.entries(LAUNCHER_SETTINGS).map(([name, [one, ...words]]) => forTemplates(name, one, words)),
  ],
};
