/** The README and the guide, followed as they are written, in a ruleset whose examples depend on it. */
import { cpSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { shell } from "../../../generator/render/quote.js";
import { failed, junitCases, passed } from "../../harness/expectations.js";
import { CHECKOUT, codeBlocks, remove, writeFiles } from "../../harness/files.js";
import { mirrorFiles, PACKAGE } from "../../harness/fixtures.js";
import { fails, run, succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const mirror = join(toolbox.scratch, "mirror");
const fromMirror = `--repo_env=BAZELISK_BASE_URL=${pathToFileURL(mirror)}`;
const readme = join(CHECKOUT, "README.md");
const guide = join(CHECKOUT, "docs/guide.md");

function inShell(commands) {
  const env = { PATH: `${workspace.path("../bin")}:${process.env.PATH}` };
  return succeeds(run("bash", ["-e", "-c", commands], { cwd: workspace.root, env }));
}

beforeAll(() => {
  const [module, build] = codeBlocks(readme, "starlark");
  writeFiles(mirror, mirrorFiles(toolbox, "7.7.1"));
  cpSync(join(CHECKOUT, "e2e/examples/greeting"), workspace.reset({}).root, { recursive: true });
  workspace.write({ ".bazelignore": "", "integration/BUILD.bazel": build }).append("MODULE.bazel", module);
  writeFiles(workspace.path(".."), {
    "bazel-rulegen/rules_out": { link: toolbox.ruleset },
    "bin/bazel": `#!/bin/sh\nexec ${workspace.commandLine.map(shell).join(" ")} "$@" ${shell(fromMirror)}\n`,
  });
});

it("runs the quick start", async () => {
  const { stdout } = await inShell(codeBlocks(readme, "sh").find((block) => block.includes("bazel test")));
  expect(stdout).toMatch(/\/\/integration:examples_simple_bazel_7_7_1 .*PASSED/);
  expect(stdout).toContain("2 tests pass");
  expect(workspace.read("bazel-testlogs/integration/examples_simple_bazel_7_7_1/test.log")).toContain(
    "//:hello up-to-date",
  );
});

it("loads and builds with no program on the PATH", async () => {
  const bare = [fromMirror, "--repo_env=PATH=/nonexistent"];
  // An earlier fetch made these with ln. A running Bazel 9 does not expect one back in the middle of a command.
  const links = readdirSync(workspace.outputBase).filter((name) => name.startsWith("above-workspace-"));
  for (const link of links.map((name) => join(workspace.outputBase, name))) {
    renameSync(link, `${link}.aside`);
    onTestFinished(() => renameSync(`${link}.aside`, link));
  }
  await succeeds(workspace.bazel("fetch", ...bare, "--force", "--repo=@sources"));
  await succeeds(workspace.bazel("build", ...bare, "//..."));
  expect((await succeeds(workspace.bazel("query", ...bare, "tests(//...)"))).stdout).toContain(":examples_simple");
});

// Bazel 9 has no WORKSPACE.
if (Number.parseInt(toolbox.version, 10) < 9) {
  it("keeps WORKSPACE mode working, in either of the guide's ways", async () => {
    const query = (...flags) => workspace.bazel("query", fromMirror, ...flags, "//...");
    const mode = ["--noenable_bzlmod", "--enable_workspace"];
    workspace.write({ WORKSPACE: "", ".bazelrc": codeBlocks(guide, "bazelrc").join("") });
    expect(await fails(query(...mode))).toMatch(/@(bazel_binaries|rules_bazel_integration_test|sources)\b/);
    expect((await succeeds(query("--config=workspace"))).stdout).not.toContain("//integration");
    workspace.write({ WORKSPACE: codeBlocks(guide, "bzl").join("") });
    for (const flags of [mode, []]) expect((await succeeds(query(...flags))).stdout).toContain(":examples_simple");
    for (const file of ["WORKSPACE", ".bazelrc"]) remove(workspace.path(file));
  });
}

it("runs the guide's examples", async () => {
  const macros = [
    "bazel_integration_test",
    "bazel_release_test",
    "bazel_scenario_test",
    "default_test_runner",
    "git_archive",
    "step",
  ];
  const load = `load("${PACKAGE}:defs.bzl", "${macros.join('", "')}")\n`;
  workspace.write({
    "integration/BUILD.bazel":
      load + workspace.read("integration/BUILD.bazel") + codeBlocks(guide, "starlark").join("\n"),
  });
  expect(
    failed((await workspace.test(fromMirror, "//integration:release_test"))("//integration:release_test")),
  ).toContain("dev dependency");

  await inShell(codeBlocks(guide, "sh").find((block) => block.includes("export-ignore")));
  const tests = ["greeting_test", "release_test", "simple_test", "matrix_simple_opt_bazel_7_7_1"].map(
    (name) => `//integration:${name}`,
  );
  const skipped = "//integration:matrix_simple_no_autoloads_bazel_7_7_1";
  const outcome = await workspace.test(fromMirror, "--skip_incompatible_explicit_targets", ...tests, skipped);
  for (const label of tests) passed(outcome(label));
  expect(junitCases(outcome(tests[0]).xml)).toEqual(["rejects_nobody: passed", "rebuilds_only_what_changed: passed"]);
  expect(outcome.result.output).toMatch(new RegExp(`${skipped} +SKIPPED`));
});
