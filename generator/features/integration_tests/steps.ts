import { attr, macro, struct } from "../../spec/builders.js";
import { COMMON_TEST_ATTRIBUTES, later, settings, whichBazel } from "./declare.js";

function textChecks(prefix: string, subject: string) {
  const list = (doc: string) => attr.string_list({ doc, default: [] });
  return {
    [`${prefix}contains`]: list(`Texts that ${subject} must contain.`),
    [`${prefix}lacks`]: list(`Texts that ${subject} must not contain.`),
    [`${prefix}matches`]: list(`Extended regular expressions that some line of ${subject} must match.`),
  };
}

// No parameter is mandatory to Starlark: the runner reports a missing one, with the step's number.
const path = attr.string({ doc: "Required. Relative to the child workspace." });
const content = attr.string({ doc: "Required. The text, exactly as it is to be written." });
const versions = attr.string({
  doc: 'Skips the step on other versions: a declared version\'s name, or comparisons such as `">=7.4 <9"`.',
});
const aStep = { kwargs: "None are valid. The runner reports them with the step's number.", returns: "A step." };

function golden(subject: string) {
  const doc = `A file with the same bytes as ${subject}, once the test's own folders have their stable names. Create it empty, and \`bazel run :TEST.warm -- --update_goldens\` fills it.`;
  return attr.label({ doc });
}

function commandAttrs(whatFails: string) {
  return {
    command: attr.any({ doc: "Required. A list of arguments, or a string to split as a shell would." }),
    exit_code: attr.int({ doc: "The exit code to expect.", default: 0 }),
    ...textChecks("stdout_", "standard output"),
    ...textChecks("stderr_", "standard error"),
    fails: attr.bool({ doc: `Whether to expect ${whatFails}.` }),
    env: attr.string_dict({ doc: "More variables for this command." }),
    cwd: attr.string({ doc: "The folder to run in, relative to the child workspace." }),
    stdout_golden: golden("standard output"),
    versions,
  };
}

export const step = struct({
  name: "step",
  doc: "The steps of a `bazel_scenario_test` or a `scenario_test_runner`.",
  functions: {
    bazel: {
      doc: "Runs the child Bazel and checks its exit code, its output and what it rebuilt.",
      attrs: {
        ...commandAttrs(
          "a failed build, test, query or module resolution (1, 3, 7 or 48), and no usage error or crash",
        ),
        rebuilds: attr.string_list({
          doc: "Targets of this build that must have an action that was out of date. One taken from a cache counts.",
        }),
        up_to_date: attr.string_list({
          doc: "Targets of this build that have actions, of which none was out of date.",
        }),
      },
      ...aStep,
    },
    run: {
      doc: "Runs any other program, and checks its exit code and output.",
      attrs: commandAttrs("an exit code from 1 to 125"),
      ...aStep,
    },
    reproducible: {
      doc: "Builds targets twice, on new servers in different folders with no cache, and names each output that differs.",
      attrs: {
        targets: attr.any({
          doc: "Required. Target patterns and flags: a list, or a string to split. Their default outputs are compared.",
        }),
        versions,
      },
      ...aStep,
    },
    write: {
      doc: "Creates or replaces a file, with its folders. Text that starts with `#!` makes it executable.",
      attrs: { path, content, versions },
      ...aStep,
    },
    append: { doc: "Adds to the end of a file, which must exist.", attrs: { path, content, versions }, ...aStep },
    replace: {
      doc: "Replaces every occurrence of a text in a file, and fails if there is none.",
      attrs: {
        path,
        old: attr.string({ doc: "Required. The text to find, which is no pattern." }),
        new: attr.string({ doc: "Required. What to put in its place." }),
        versions,
      },
      ...aStep,
    },
    delete: { doc: "Deletes a file or folder, which must exist.", attrs: { path, versions }, ...aStep },
    file: {
      doc: "Checks that a file exists and what it holds, or that it is absent.",
      attrs: {
        path,
        golden: golden("the file"),
        ...textChecks("", "the file"),
        absent: attr.bool({ doc: "Whether nothing may be at the path." }),
        versions,
      },
      ...aStep,
    },
  },
  implementation: "integration_tests/runners/step.bzl.hbs",
});

export const bazelScenarioTest = macro({
  name: "bazel_scenario_test",
  doc: `Runs named cases, each a list of steps in a fresh workspace, all on one child server.

Every case is a JUnit case, and all run even after one fails. \`shard_count\` splits them, and \`--test_filter\` takes a
case's name or an extended regular expression. A workspace without a \`MODULE.bazel\` gets one, which with \`source_tree\`
depends on the tree's root module.`,
  example: `bazel_scenario_test(
    name = "errors_test",
    bazel_version = bazel_binaries.versions.current,
    cases = {
        "rejects_empty_srcs": [step.bazel("build //:bad", fails = True, stderr_contains = ["srcs"])],
    },
    files = {"BUILD.bazel": "..."},
    source_tree = source_tree,
)`,
  attrs: {
    cases: attr.any({ doc: "For each case's name, a list of values from `step`.", mandatory: true }),
    files: attr.string_dict({
      doc: "The content of each file to write before every case. Text that starts with `#!` is executable.",
      default: {},
    }),
    ...whichBazel,
    workspace_path: attr.string({ doc: "A workspace for `files` to be laid over. Default: an empty one." }),
    ...settings,
    ...later,
    bazel_deps: attr.string_dict({
      doc: 'More modules for the workspace\'s `MODULE.bazel`, each with its version: `{"rules_cc": "0.2.14"}`.',
      default: {},
    }),
  },
  kwargs: COMMON_TEST_ATTRIBUTES,
  implementation: "integration_tests/runners/bazel_scenario_test.bzl.hbs",
});
