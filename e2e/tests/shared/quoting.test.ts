import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { docstring, shell, starlark } from "../../../generator/render/quote.js";
import { outer, PACKAGE } from "../../harness/fixtures.js";
import { run, succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

const awkward = fc.constantFrom(..."\\'\"`$(){}[]*?!#&;|<>~% \t\n\r\x01\x7f\x85é😀", '"""', "\\n", "$(echo x)");
const text = fc.string({ unit: fc.oneof(awkward, fc.string({ unit: "binary", maxLength: 1 })), maxLength: 20 });
const samples = fc.sample(text, { seed: 2, numRuns: 400 });
const words = samples.filter((sample) => !sample.includes("\0"));

async function readByBash(line) {
  const { stdout } = await succeeds(run("bash", [], { input: `printf '%s\\0' ${line}` }));
  return stdout.split("\0").slice(0, -1);
}

/** Has real Bazel evaluate a list of strings. */
async function readByBazel(expression) {
  const rule = `
load("${PACKAGE}/private/shared:shell_words.bzl", "shell_words")
def _impl(ctx):
    ctx.actions.write(ctx.outputs.out, json.encode(${expression}))
values = rule(_impl, attrs = {"out": attr.output()})`;
  workspace.reset(
    outer(toolbox, {
      "values.bzl": rule,
      "BUILD.bazel": 'load(":values.bzl", "values")\nvalues(name = "v", out = "v.json")',
    }),
  );
  await succeeds(workspace.bazel("build", "//:v"));
  return JSON.parse(workspace.read("bazel-bin/v.json"));
}

it("any string survives Starlark quoting", async () => {
  const strings = [...samples, "\0", "a\x001"];
  expect(await readByBazel(starlark(strings))).toEqual(strings);
});

it("any string survives as a docstring, but for the closing line break", async () => {
  const expected = samples.map((sample) => (sample.includes("\n") ? `${sample}\n` : sample));
  expect(await readByBazel(`[${samples.map((sample) => docstring(sample)).join(", ")}]`)).toEqual(expected);
});

it("any string survives the generator's shell quoting", async () => {
  expect(await readByBash(words.map(shell).join(" "))).toEqual(words);
});

it("any string survives the ruleset's shell quoting", async () => {
  const [line] = await readByBazel(`[shell_words.join(${starlark(words)})]`);
  expect(await readByBash(line)).toEqual(words);
});

it("Starlark and the runner split a command as Bash does", async () => {
  const piece = fc.constantFrom(
    "a",
    "é",
    " ",
    "\t",
    "'b c'",
    "''",
    '"d  e"',
    '"\\"\\\\\\$\\x"',
    "\\ ",
    "\\'",
    "'\\'",
    "\\\n",
    '"\n"',
  );
  const commands = fc.sample(fc.string({ unit: piece, maxLength: 8 }), { seed: 3, numRuns: 200 });
  const expected = await readByBash(commands.join(" END "));

  const inStarlark = await readByBazel(`[shell_words.split(command) for command in ${starlark(commands)}]`);
  expect(inStarlark.flatMap((split) => ["END", ...split]).slice(1)).toEqual(expected);

  const runner = join(toolbox.ruleset, "bazel_integration_test/private/default_test_runner.sh");
  workspace.write({ record: "#!/bin/sh\nprintf '%s\\0' \"$@\" >recorded\n" });
  const env = { BIT_BAZEL_BINARY: workspace.path("record"), BIT_WORKSPACE_DIR: workspace.root };
  await succeeds(run(runner, ["--bazel_cmd", commands.join(" END ")], { env }));
  expect(workspace.read("recorded").split("\0").slice(0, -1)).toEqual(expected);
});
