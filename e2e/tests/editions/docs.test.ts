/** The README and the guide, followed as they are written, in a ruleset whose examples depend on it. */

import { cpSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { shell } from "../../../generator/render/quote.js";
import { findBazel, PINNED_VERSION } from "../../harness/bazels.js";
import { failed, junitCases, passed } from "../../harness/expectations.js";
import { CHECKOUT, codeBlocks, remove, writeFiles } from "../../harness/files.js";
import { mirrorFiles, PACKAGE } from "../../harness/fixtures.js";
import { fails, run, succeeds } from "../../harness/process.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";
import { findWorkspaceBazels, WORKSPACE_MODE, workspaceBazelrc } from "../../harness/workspace-mode.js";

const workspace = new Workspace(toolbox);
const mirror = join(toolbox.scratch, "mirror");
const fromMirror = `--repo_env=BAZELISK_BASE_URL=${pathToFileURL(mirror)}`;
const readme = join(CHECKOUT, "README.md");
const guide = join(CHECKOUT, "docs/guide.md");

function inShell(commands) {
  const env = { PATH: `${workspace.path("../bin")}:${process.env.PATH}` };
  return succeeds(run("bash", ["-e", "-c", commands], { cwd: workspace.root, env }));
}

function followQuickStart(workspace) {
  const [module, build] = codeBlocks(readme, "starlark");
  cpSync(join(CHECKOUT, "e2e/examples/greeting"), workspace.reset({}).root, { recursive: true });
  workspace.write({ ".bazelignore": "", "integration/BUILD.bazel": build }).append("MODULE.bazel", module);
  writeFiles(workspace.path(".."), {
    "bazel-rulegen/rules_out": { link: toolbox.ruleset },
    "bin/bazel": `#!/bin/sh\nexec ${workspace.commandLine.map(shell).join(" ")} "$@" ${shell(fromMirror)}\n`,
  });
}

beforeAll(async () => {
  writeFiles(mirror, {
    ...mirrorFiles(bazel, PINNED_VERSION),
    ...mirrorFiles(await findBazel(toolbox, "8.7.0"), "8.7.0"),
  });
  followQuickStart(workspace);
});

it("runs the quick start", async () => {
  const { stdout } = await inShell(codeBlocks(readme, "sh").find((block) => block.includes("bazel test")));
  for (const version of ["9_0_0", "8_7_0"])
    expect(stdout).toMatch(new RegExp(`:examples_simple_bazel_${version} .*PASSED`));
  expect(stdout).toContain("4 tests pass");
  expect(workspace.read("bazel-testlogs/integration/examples_simple_bazel_9_0_0/test.log")).toContain(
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

it.each(await findWorkspaceBazels(toolbox))(
  "keeps WORKSPACE mode working on $version, in either of the guide's ways",
  async (outer) => {
    const workspace = new Workspace(toolbox, { outer });
    followQuickStart(workspace);
    const query = (...flags) => workspace.bazel("query", fromMirror, ...flags, "//...");
    workspace.write({
      WORKSPACE: "",
      ".bazelignore": "examples\n",
      ".bazelrc": workspaceBazelrc(toolbox, outer) + codeBlocks(guide, "bazelrc").join(""),
    });
    expect(await fails(query(...WORKSPACE_MODE))).toMatch(/@(bazel_binaries|rules_bazel_integration_test|sources)\b/);
    expect((await succeeds(query("--config=workspace"))).stdout).not.toContain("//integration");
    workspace.write({ WORKSPACE: codeBlocks(guide, "bzl").join("") });
    for (const flags of [WORKSPACE_MODE, []])
      expect((await succeeds(query(...flags))).stdout).toContain(":examples_simple");
    for (const file of ["WORKSPACE", ".bazelrc"]) remove(workspace.path(file));
  },
);

it("runs the guide's examples", async () => {
  const macros = [
    "bazel_integration_test",
    "bazel_presubmit_tests",
    "bazel_scenario_test",
    "default_test_runner",
    "git_archive",
    "step",
  ];
  const load = `load("${PACKAGE}:defs.bzl", "${macros.join('", "')}")\n`;
  const PRESUBMIT = "//integration:presubmit_bazel_9_0_0";
  workspace.write({
    ".bcr/presubmit.yml": codeBlocks(guide, "yaml").join(""),
    "integration/BUILD.bazel":
      load + workspace.read("integration/BUILD.bazel") + codeBlocks(guide, "starlark").join("\n"),
  });
  expect(failed((await workspace.test(fromMirror, PRESUBMIT))(PRESUBMIT))).toContain("dev dependency");

  await inShell(codeBlocks(guide, "sh").find((block) => block.includes("export-ignore")));
  const tests = ["greeting_test", "presubmit_bazel_9_0_0", "simple_test", "matrix_simple_opt_bazel_9_0_0"].map(
    (name) => `//integration:${name}`,
  );
  const skipped = "//integration:matrix_simple_no_autoloads_bazel_9_0_0";
  const outcome = await workspace.test(fromMirror, "--skip_incompatible_explicit_targets", ...tests, skipped);
  for (const label of tests) passed(outcome(label));
  expect(junitCases(outcome(tests[0]).xml)).toEqual(["rejects_nobody: passed", "rebuilds_only_what_changed: passed"]);
  expect(outcome.result.output).toMatch(new RegExp(`${skipped} +SKIPPED`));
});

it("picks exactly the tests that have a changed file as an input, with the guide's query", async () => {
  const query = codeBlocks(guide, "sh").find((block) => block.includes("rdeps"));
  const picked = async (...paths) => {
    const { stdout } = await inShell(`git() { printf '%s\\n' ${paths.map(shell).join(" ")}; }\n${query}`);
    return (
      stdout
        .match(/(?<=^\/\/integration:).*/gm)
        ?.filter((name) => !/^matrix|8_7_0$/.test(name))
        .sort() ?? []
    );
  };
  const [nested, presubmit] = ["examples_nested_two_names_bazel_9_0_0", "presubmit_bazel_9_0_0"];
  const ofSimple = ["examples_simple_bazel_9_0_0", presubmit, "simple_test"];
  expect(await picked("examples/simple/BUILD.bazel")).toEqual(ofSimple);
  expect(await picked("examples/nested/two_names/MODULE.bazel", "no such file")).toEqual([nested, presubmit]);
  workspace.write({ "broken/BUILD.bazel": "(" });
  await expect(picked("defs.bzl")).rejects.toThrow("broken");
  remove(workspace.path("broken"));
  expect(await picked("defs.bzl")).toEqual([nested, "greeting_test", ...ofSimple].sort());
});

it("writes the MODULE.bazel that the guide shows for a scenario", async () => {
  const expected = codeBlocks(guide, "python").find((block) => block.includes('path = ".."'));
  workspace.write({ "integration/module.golden": expected }).append(
    "integration/BUILD.bazel",
    `[bazel_scenario_test(name = name, bazel_version = "9.0.0", bazel_deps = deps, source_tree = source_tree,
        files = {"BUILD": "load('@rules_shell//shell:sh_test.bzl', 'sh_test')"},
        cases = {"loads": [step.bazel("query //:all"), step.file("MODULE.bazel", golden = ":module.golden")]},
    ) for name, deps in {"with_deps": {"rules_shell": "0.4.0"}, "without_deps": {}}.items()]\n`,
  );
  const outcome = await workspace.test(fromMirror, "//integration:with_deps", "//integration:without_deps");
  passed(outcome("//integration:with_deps"));
  expect(failed(outcome("//integration:without_deps"))).toMatch(
    /error: .*rules_shell.*\n.*bazel_deps = \{"rules_shell"/,
  );
});
