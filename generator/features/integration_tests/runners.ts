import { attr, macro, rule, struct } from "../../spec/builders.js";
import { libraries, script } from "./runtime.js";

const COMMON_ATTRIBUTES = "`data`, `deps` and `env`, as in an `sh_binary`, and the attributes that all rules have.";

export const defaultTestRunner = macro({
  name: "default_test_runner",
  doc: "A runner that runs Bazel commands in order. The first that fails ends the test.",
  attrs: {
    bazel_cmds: attr.string_list({
      doc: "Each is split as a shell would split it, with nothing expanded or executed.",
      default: ["info", "test //..."],
    }),
  },
  kwargs: COMMON_ATTRIBUTES,
  implementation: "integration_tests/runners/default_test_runner.bzl.hbs",
});

export const scenarioTestRunner = macro({
  name: "scenario_test_runner",
  doc: "A runner that runs commands, edits files between them and checks the results.",
  example: `scenario_test_runner(
    name = "runner",
    steps = [
        step.bazel("build //:bad", exit_code = 1, stderr_contains = ["missing srcs"]),
        step.append("BUILD.bazel", "greeting(name = 'hello')"),
        step.bazel("build //:hello"),
        step.file("bazel-bin/hello.txt", golden = ":hello.golden"),
    ],
)`,
  attrs: {
    steps: attr.any({ doc: "A list of values from `step`. The first that fails ends the test.", mandatory: true }),
  },
  kwargs: COMMON_ATTRIBUTES,
  implementation: "integration_tests/runners/scenario_test_runner.bzl.hbs",
});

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
const aStep = { kwargs: "None are valid. The runner reports them with the step's number.", returns: "A step." };

export const step = struct({
  name: "step",
  doc: "The steps of a `scenario_test_runner`.",
  functions: {
    bazel: {
      doc: "Runs the child Bazel and checks its exit code and output.",
      attrs: {
        command: attr.any({ doc: "Required. A list of arguments, or a string to split as a shell would." }),
        exit_code: attr.int({ doc: "The exit code to expect.", default: 0 }),
        ...textChecks("stdout_", "standard output"),
        ...textChecks("stderr_", "standard error"),
      },
      ...aStep,
    },
    write: { doc: "Creates or replaces a file, with its folders.", attrs: { path, content }, ...aStep },
    append: { doc: "Adds to the end of a file, which must exist.", attrs: { path, content }, ...aStep },
    delete: { doc: "Deletes a file or folder, which must exist.", attrs: { path }, ...aStep },
    file: {
      doc: "Checks that a file exists, and what it holds.",
      attrs: {
        path,
        golden: attr.label({
          doc: "A file with the same bytes. `bazel run :TEST.warm -- --update_goldens` writes it.",
        }),
        ...textChecks("", "the file"),
      },
      ...aStep,
    },
  },
  implementation: "integration_tests/runners/step.bzl.hbs",
});

const files = attr.label_list({ allow_files: true });
const asInShBinary = { data: files, deps: files, env: attr.string_dict({ doc: "The test expands it." }) };

export const commandsRunner = rule({
  name: "commands_runner",
  doc: "The executable behind `default_test_runner`.",
  executable: true,
  attrs: { bazel_cmds: attr.string_list(), ...asInShBinary, _script: script("default_test_runner.sh") },
  implementation: "integration_tests/runners/commands_runner.bzl.hbs",
});

export const scenarioRunner = rule({
  name: "scenario_runner",
  doc: "The executable behind `scenario_test_runner`.",
  executable: true,
  attrs: {
    calls: attr.string_list_dict({ doc: "Calls to the script's functions, in order." }),
    ...asInShBinary,
    goldens: attr.label_list({ allow_files: true }),
    titles: attr.string_list({ doc: "One for each step." }),
    _libraries: libraries,
    _script: script("integration_tests/runners/scenario_runner.sh"),
  },
  implementation: "integration_tests/runners/scenario_runner.bzl.hbs",
});

export const scriptRunner = rule({
  name: "script_runner",
  doc: "Starts an executable in the child workspace.",
  executable: true,
  attrs: {
    program: attr.label({ mandatory: true, executable: true, cfg: "target" }),
    source: attr.label({ doc: "The program's script, which runs from its own folder.", allow_files: true }),
    _libraries: libraries,
    _script: script("integration_tests/runners/script_runner.sh"),
  },
  implementation: "integration_tests/runners/script_runner.bzl.hbs",
});
