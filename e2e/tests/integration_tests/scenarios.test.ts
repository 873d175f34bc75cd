import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { failed, junitCases, passed } from "../../harness/expectations.js";
import { buildFile, child, outer } from "../../harness/fixtures.js";
import { fails, run, succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

const AWKWARD = 'it\'s "q" $HOME $(touch x) `touch y` \\n é😀 *\nsecond line';

/** Names that our scripts use for variables of their own. */
const OUR_NAMES = "binary command commands exit_code label out rest script state words workspace".split(" ");

describe("scenario_test_runner", () => {
  const FAILURES = {
    succeeded: [
      'step.bazel("build //:hello", exit_code = 1)',
      "expected: exit code 1\n  happened: the exit code was 0",
    ],
    other_message: [
      'step.bazel("build //:missing", exit_code = 1, stderr_contains = ["missing srcs"])',
      "expected: stderr to contain 'missing srcs'",
    ],
    wrong_stream: ['step.bazel("--version", stderr_contains = ["bazel "])', "expected: stderr to contain 'bazel '"],
    present: [
      'step.bazel("--version", stdout_lacks = ["azel"])',
      "expected: stdout to lack 'azel'\n  happened: it is there",
    ],
    unmatched: ['step.bazel("--version", stdout_matches = ["^azel"])', "expected: stdout to match '^azel'"],
    bad_pattern: ['step.bazel("--version", stdout_matches = ["a("])', "'a(' is not one"],
    no_file: ['step.file("nothing.txt")', "expected: the file nothing.txt"],
    other_content: ['step.file("rules.bzl", contains = ["a*b"])', "--- the start of rules.bzl"],
    append_to_nothing: ['step.append("typo", "x")', "expected: the file typo"],
    delete_nothing: ['step.delete("typo")', "expected: typo to exist"],
    escaping: ['step.write("../../../../x", "")', "../../../../x leaves them"],
    escaping_later: ['step.write("new/../../../../../x", "")', "leaves them"],
    golden: [
      'step.write("out.txt", "new\\n"), step.file("out.txt", golden = ":stale.golden")',
      "-old\n+new\nTo accept this output: bazel run //:golden.warm -- --update_goldens",
    ],
    crlf_golden: [
      'step.write("out.txt", "old\\r\\n"), step.file("out.txt", golden = ":stale.golden")',
      "Only the line endings differ",
    ],
  };
  let outcome;

  beforeAll(async () => {
    workspace.reset(
      outer(toolbox, {
        "BUILD.bazel": buildFile(`
AWKWARD = ${starlark(AWKWARD)}
scenario("story", [
    step.bazel("build //:bad", exit_code = 1, stderr_contains = ["no such target"], stderr_lacks = ["up-to-date"]),
    step.append("BUILD.bazel", "text(name = 'bad', content = 'mended')\\n"),
    step.bazel("build //:bad --define='suffix= in two words'", stderr_matches = ["^INFO: .* successfully"]),
    step.file("bazel-bin/bad.txt", golden = ":mended.golden", contains = ["mended in"], lacks = ["hello"], matches = ["^m.*s$"]),
    step.write("deep/er/BUILD.bazel", "filegroup(name = 'x')"),
    step.bazel("query //deep/...", stdout_contains = ["//deep/er:x\\n"]),
    step.delete("deep"),
    step.bazel("query //deep/er:x", exit_code = 7),
])
scenario("unchanged", [
    step.write("é $x/a 'b'.txt", AWKWARD),
    step.file("é $x/a 'b'.txt", golden = ":awkward.golden"),
    step.bazel(["build", AWKWARD, ""], stdout_contains = ["[--opt=a $b \`c\` é][build][" + AWKWARD + "][]<" + AWKWARD + ">"]),
], bazel_binary = "echo_arguments", env = {"AWKWARD": AWKWARD}, startup_options = "'--opt=a $b \`c\` é'", workspace_path = "sp ace é")
commands("split", ["build --define=\\"a b\\" '$(touch x)' $HOME * ;"], bazel_binary = "echo_arguments")
scenario("daemon", [step.bazel("x", stdout_contains = ["started"], stdout_lacks = ["finished"])], bazel_binary = "leaves_a_daemon")
NAMES = ${starlark(OUR_NAMES)}
commands("names", ["x"], bazel_binary = "prints_variables", data = ["stale.golden"],
    env = {name: "mine" for name in NAMES} | {"names": "$(rootpath stale.golden)"})
scenario("step_names", [step.bazel("x")], bazel_binary = "prints_variables", env = {name: "mine" for name in NAMES})
scenario("conflict", [step.write("a", "a"), step.file("a", golden = ":shared.golden"), step.file("WORKSPACE", golden = ":shared.golden")], tags = ["manual"])
commands("bytes", ["run //:bytes"])
commands("order", ["x"], bazel_binary = "alternates_streams")
scenario("step_order", [step.bazel("x")], bazel_binary = "alternates_streams")
${Object.entries(FAILURES)
  .map(([name, [steps]]) => `scenario("${name}", [${steps}, step.bazel("never")], bazel_version = "quick")`)
  .join("\n")}
        `),
        echo_arguments: '#!/bin/sh\nprintf "[%s]" "$@"\nprintf "<%s>" "$AWKWARD"\n',
        prints_variables: '#!/bin/sh\nif [ "$1" = --version ]; then echo "bazel 7.0.0"; else env; fi\n',
        leaves_a_daemon: '#!/bin/sh\n[ "$1" = x ] || exit\n(sleep 100; echo finished) &\necho started\n',
        alternates_streams:
          '#!/usr/bin/env bash\n[[ $1 == x ]] || exit\nfor n in {1..500}; do printf "out "; echo $n; echo "err $n" >&2; done\n',
        "awkward.golden": AWKWARD,
        "mended.golden": "mended in two words",
        "shared.golden": "",
        "stale.golden": "old\n",
        "sp ace é/WORKSPACE": "",
        ...child(
          "child",
          `text(name = "hello")\nscript(name = "bytes", code = ${starlark(String.raw`for n in {0..255}; do printf "\\$(printf %o $n)"; done; printf ']]><a>&\355\240\200\357\277\277\300\200 caf\303\251 \360\237\230\200\n'; exit 1`)})`,
        ),
      }),
    );
    outcome = await workspace.test("--test_env=runner=from outside", "//:all");
  });

  it("runs commands, edits and checks in order, with a JUnit case each", () => {
    passed(outcome("story"));
    expect(junitCases(outcome("story").xml).slice(0, 4)).toEqual([
      "1: bazel build //:bad: passed",
      "2: append BUILD.bazel: passed",
      "3: bazel build //:bad '--define=suffix= in two words': passed",
      "4: check bazel-bin/bad.txt: passed",
    ]);
  });

  it("delivers any text unchanged in steps, env, paths and startup options", () => {
    passed(outcome("unchanged"));
    expect(junitCases(outcome("unchanged").xml)).toHaveLength(3);
  });

  it("leaves a variable alone whose name our scripts use too", () => {
    const expected = [...OUR_NAMES.map((name) => `${name}=mine`), "runner=from outside"];
    for (const test of ["names", "step_names"]) {
      expect(passed(outcome(test)).split("\n")).toEqual(expect.arrayContaining(expected));
    }
    expect(outcome("names").log).toMatch(/^names=\/.*\/stale.golden$/m);
  });

  it("splits bazel_cmds as a shell would, and expands nothing", () => {
    expect(passed(outcome("split"))).toContain("[build][--define=a b][$(touch x)][$HOME][*][;]");
  });

  it.each(Object.entries(FAILURES))("fails for %s", (name, [, message]) => {
    expect(failed(outcome(name))).toContain(message);
    expect(
      junitCases(outcome(name).xml)
        .slice(-2)
        .map((found) => found.split(": ").at(-1)),
    ).toEqual(["failed", "skipped"]);
  });

  it.each(["order", "step_order"])("logs both streams in the order in which they were written: %s", (name) => {
    const lines = Array.from({ length: 500 }, (_, index) => `out ${index + 1}\nerr ${index + 1}\n`);
    expect(passed(outcome(name))).toContain(lines.join(""));
  });

  it("keeps the streams apart for a caller of default_test_runner.sh who does", async () => {
    const runner = join(toolbox.ruleset, "bazel_integration_test/private/default_test_runner.sh");
    const env = { BIT_BAZEL_BINARY: workspace.path("alternates_streams"), BIT_WORKSPACE_DIR: workspace.root };
    const { stdout, stderr } = await succeeds(run(runner, ["--bazel_cmd", "x"], { env }));
    expect(stdout).toContain("out 499\nout 500\n");
    expect(stderr).toContain("err 499\nerr 500\n");
  });

  it("does not wait for a process that a command left in the background", () => {
    expect(passed(outcome("daemon"))).toContain("its output is still open");
  });

  it("writes valid XML whatever bytes the child prints", () => {
    failed(outcome("bytes"));
    const { xml } = outcome("bytes");
    expect(junitCases(xml)).toEqual(["1: bazel run //:bytes: failed"]);
    expect(xml).toContain("]]&gt;&lt;a&gt;&amp; café 😀");
    expect(xml).not.toMatch(/[^\t\n\r\x20-\uD7FF\uE000-\uFFFC\u{10000}-\u{10FFFF}]/u);
  });

  it("updates a golden file with the command that the failure names", async () => {
    workspace.write({ "BUILD.bazel": workspace.read("BUILD.bazel").replaceAll(', step.bazel("never")', "") });
    await succeeds(workspace.bazel("run", "//:golden.warm", "--", "--update_goldens"));
    expect(workspace.read("stale.golden")).toBe("new\n");
    passed((await workspace.test("//:golden"))("golden"));
  });

  it("refuses to give one golden file two contents, and warns of a misspelt flag", async () => {
    const output = await fails(
      workspace.bazel("run", "//:conflict.warm", "--", "--update_goldens", "--update-goldens"),
    );
    expect(output).toContain("expected: one content for shared.golden");
    expect(output).toContain(
      "ignores '--update-goldens'. Only .warm takes arguments: bazel run //:conflict.warm -- --help",
    );
  });

  it("lists its arguments on --help, and runs nothing", async () => {
    const { stdout } = await succeeds(workspace.bazel("run", "//:conflict.warm", "--", "--help"));
    expect(stdout).toMatch(/--update_goldens .*\n[\s\S]*goes to the runner.\n$/);
  });
});
