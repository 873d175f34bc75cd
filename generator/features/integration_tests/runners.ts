import { attr, macro, rule } from "../../spec/builders.js";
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
    cases: attr.string_list_dict({ doc: "For each case, its lines of Bash. `calls` then sets up every case." }),
    goldens: attr.label_list({ allow_files: true }),
    conditions: attr.string_list({ doc: "The version conditions of the steps, if every step has one." }),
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
