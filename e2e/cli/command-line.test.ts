import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { builtInTemplates } from "../../generator/spec/templates.js";
import { project, snapshot } from "../../generator/testing/project.js";
import { ejectedWithRecord } from "../../generator/testing/recorded.js";
import { editedByUser, ejectedByRelease } from "../../generator/testing/released.js";
import { writeFiles } from "../harness/files.js";
import { run, start, until } from "../harness/process.js";
import { compileRulegen } from "./compile.js";

const build = mkdtempSync(join(tmpdir(), "rulegen-build-"));
afterAll(() => rmSync(build, { recursive: true }));
const main = await compileRulegen(build);

const rulegen = (cwd, ...args) => run(process.execPath, [main, ...args], { cwd });

it("generates the default ruleset, and check tells it from a drifted one", async () => {
  const folder = project();
  expect((await rulegen(folder, "generate")).stdout).toMatch(
    /default ruleset.\nrules_bazel_integration_test: \d+ files in rules_out/,
  );
  expect((await rulegen(folder, "check")).status).toBe(0);
  writeFiles(folder, { "rules_out/extensions.bzl": "edited\n" });
  expect(await rulegen(folder, "check")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("\n-edited\n"),
    stderr: "\n1 file out of date. Run: rulegen generate\n",
  });
});

it("starts a project in either format, and both generate the same files", async () => {
  const folder = project();
  const generated = async (format) => {
    await rulegen(folder, "init", format, "--format", format);
    expect(await rulegen(join(folder, format), "generate")).toMatchObject({ status: 0, stderr: "" });
    return snapshot(join(folder, format, "rules_out"));
  };
  const [ts, yaml] = await Promise.all(["ts", "yaml"].map(generated));
  expect(ts).toEqual(yaml);
  expect(await rulegen(folder, "init", "ts", "--format", "yaml")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("exists already"),
  });
});

it("does not replace an edition with the default ruleset when --spec is forgotten", async () => {
  const folder = project({ "acme.yaml": "module: {name: acme}\nfeatures: []" });
  await rulegen(folder, "generate", "--spec", "acme.yaml");
  expect(await rulegen(folder, "generate")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("holds the edition acme"),
  });
});

it("lists and ejects templates, and never overwrites one", async () => {
  const folder = project();
  expect((await rulegen(folder, "eject")).stdout).toContain("\nintegration_tests/runtime/launcher.sh.hbs\n");
  await rulegen(folder, "eject", "launcher.sh", "--to", "mine");
  expect(readFileSync(join(folder, "mine/integration_tests/runtime/launcher.sh.hbs"), "utf8")).toContain("source ");
  expect((await rulegen(folder, "eject", "launcher.sh", "--to", "mine")).status).toBe(1);
});

it("leads from the release's ejected templates to today's", async () => {
  const folder = project({
    "ruleset.spec.yaml": "templates: t\n",
    ...ejectedByRelease("integration_tests/warm_run.bzl.hbs"),
    ...editedByUser("integration_tests/launcher.sh.hbs", 'heed_rc_file "$workspace/.bazelrc"', "heed_rc_file acme"),
  });
  const refused = await rulegen(folder, "generate");
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringMatching(/launcher.sh.hbs:\d+:1: .* replaced by /) });
  expect(refused.stderr).toMatch(/Run `rulegen eject --update --to '?t'?`/);

  expect(await rulegen(folder, "eject", "--update", "--to", "t", "launcher.sh")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("\n+heed_rc_file acme\n"),
    stderr: expect.stringMatching(/runtime\/launcher.sh.hbs:\d+: has conflict marks/),
  });
  rmSync(join(folder, "t/integration_tests/runtime/launcher.sh.hbs"));
  const warned = { status: 0, stderr: expect.stringMatching(/^warning: t\/integration_tests\/warm_run.bzl.hbs: /) };
  expect(await rulegen(folder, "generate")).toMatchObject(warned);
  expect(await rulegen(folder, "check")).toMatchObject(warned);

  expect((await rulegen(folder, "eject", "--update", "--to", "t")).status).toBe(0);
  expect(await rulegen(folder, "generate")).toMatchObject({ status: 0, stderr: "" });
});

it("merges a recorded override in memory, and writes nothing where it has a conflict", async () => {
  const name = "scaffold/LICENSE.hbs";
  const today = builtInTemplates().get(name).text;
  const base = `Earlier\n${today}`;
  const folder = project({
    "ruleset.spec.yaml": "templates: t\nfeatures: []\n",
    ...ejectedWithRecord({ name, base, yours: `${base}Mine\n` }),
  });
  const merged = await rulegen(folder, "generate");
  expect(merged).toMatchObject({ status: 0, stderr: expect.stringMatching(/eject --update.* to make that lasting/) });
  expect(readFileSync(join(folder, "rules_out/LICENSE"), "utf8")).toBe(`${today}Mine\n`);

  writeFiles(folder, ejectedWithRecord({ name, base, yours: `Mine\n${today}` }));
  const before = snapshot(folder);
  expect(await rulegen(folder, "generate")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(
      /^t\/scaffold\/LICENSE.hbs:1:1: .* both changed these lines[\s\S]*Nothing was written/,
    ),
  });
  expect(snapshot(folder)).toEqual(before);
});

it("shows a bad spec's line with a caret, exits 2 and writes nothing", async () => {
  const folder = project({ "ruleset.spec.yaml": "features: [tool]\n" });
  expect(await rulegen(folder, "generate")).toMatchObject({
    status: 2,
    stderr: `ruleset.spec.yaml:1:12: features[0]: unknown value "tool"
  | features: [tool]
  |            ^
  Did you mean "tools"?

1 error. Nothing was written.
`,
  });
  expect(readdirSync(folder)).toEqual(["ruleset.spec.yaml"]);
});

it("exits 2 for bad usage, without a stack trace", async () => {
  const folder = project({ "ruleset.spec.yaml": "", "ruleset.spec.json": "{}" });
  const CASES = [
    [["generat"], "Did you mean generate?"],
    [["generate", "--out="], "--out"],
    [["generate", "--no-spec"], "--spec needs a value"],
    [["generate"], "Keep one, or choose with --spec."],
    [["eject", "launchr.sh"], 'Did you mean "launcher.sh"?'],
    [["eject", "--update"], "templates: not a folder"],
    [["release", "--version", "1..0", "--out", "x"], 'Bazel refuses "1..0" as a version'],
  ];
  const results = await Promise.all(CASES.map(([args]) => rulegen(folder, ...args)));
  for (const [index, { status, stderr }] of results.entries()) {
    expect([status, stderr]).toEqual([2, expect.stringContaining(CASES[index][1])]);
    expect(stderr).not.toContain("    at ");
  }
});

it("has examples in its help", async () => {
  expect((await rulegen(project(), "release", "--help")).stdout).toMatch(/Examples:\n +rulegen release --version/);
});

it("releases the same bytes under any umask and time zone, keeping a version's digits", async () => {
  const folder = project({ "ruleset.spec.yaml": "features: [tools]" });
  const release = (out, umask, TZ) =>
    run(
      "sh",
      ["-c", `umask ${umask}; exec "$@"`, "sh", process.execPath, main, "release", "--version", "1.10", "--out", out],
      { cwd: folder, env: { TZ } },
    );
  await Promise.all([release("a", "022", "UTC"), release("b", "077", "Pacific/Chatham")]);
  const [a, b] = ["a", "b"].map((out) => readFileSync(join(folder, out, "rules_bazel_integration_test-v1.10.tar.gz")));
  expect(a.equals(b)).toBe(true);
});

it("watches the spec and its templates, and outlives a mistake", async () => {
  const spec = "features: []\ntemplates: t\nfiles: [{path: a.txt, template: a.hbs}]\n";
  const folder = project({ "ruleset.spec.yaml": spec, "t/a.hbs": "one" });
  const output = join(folder, "rules_out/a.txt");
  const shows = (text) => until(text, async () => (await readFile(output, "utf8").catch(() => null)) === text);
  const watcher = start(process.execPath, [main, "generate", "--watch"], { cwd: folder });
  try {
    await shows("one");
    writeFiles(folder, { "ruleset.spec.yaml": `${spec}typo: 1` });
    await until("the error", () => watcher.outputSoFar().includes('unknown key "typo"'));
    writeFiles(folder, { "ruleset.spec.yaml": `${spec}module: {name: acme}`, "t/a.hbs": "{{module.name}}" });
    await shows("acme");
    writeFiles(folder, { "t/a.hbs": "three" });
    await shows("three");
    rmSync(join(folder, "ruleset.spec.yaml"));
    await until("the missing spec", () => watcher.outputSoFar().includes("ruleset.spec.yaml: no such file"));
  } finally {
    watcher.child.kill("SIGINT");
  }
  expect((await watcher.result).status).toBe(130);
});
