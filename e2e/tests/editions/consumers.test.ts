import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { FEATURES } from "../../../generator/features/index.js";
import { renderRuleset } from "../../../generator/index.js";
import { writeOutput } from "../../../generator/output/write.js";
import { exportsByFile } from "../../../generator/render/entry-points.js";
import { labelOf } from "../../../generator/render/labels.js";
import { libraryLabel } from "../../../generator/render/packages.js";
import { starlark } from "../../../generator/render/quote.js";
import { DEBIAN_VERSION, findBazel, PINNED_VERSION } from "../../harness/bazels.js";
import { failed, junitCases, passed } from "../../harness/expectations.js";
import { copyCheckout, writeFiles } from "../../harness/files.js";
import {
  buildFile,
  child,
  MODULE,
  mirrorFiles,
  moduleFile,
  outer,
  PACKAGE,
  useRepoRule,
} from "../../harness/fixtures.js";
import { LOAD_JAVA_TEST } from "../../harness/java.js";
import { fails, run, succeeds } from "../../harness/process.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";
import { WORKSPACE_MODE } from "../../harness/workspace-mode.js";

const workspace = new Workspace(toolbox);
const withLanguages = new Workspace(toolbox, { outer: toolbox.languageBazel });
const mirror = join(toolbox.scratch, "mirror");
writeFiles(mirror, mirrorFiles(bazel, PINNED_VERSION));
const fromMirror = `--repo_env=BAZELISK_BASE_URL=${pathToFileURL(mirror)}`;

describe.each([
  ["the default Bazel", workspace],
  ["a Bazel that has the rules for Java and Python", withLanguages],
])("a consumer on %s", (_, workspace) => {
  const exported = [...exportsByFile(FEATURES.flatMap((feature) => feature.members))];
  const loads = exported.flatMap(([path, members], file) =>
    members.map(({ definition: { name } }) => `load("@${MODULE}${labelOf(path)}", ${name}_${file} = "${name}")`),
  );
  const libraries = [...exported.map(([path]) => path), "bazel_integration_test/repo_utils.bzl"];

  it("loads every public label, and runs a child with every kind of repository", async () => {
    workspace.reset(
      outer(toolbox, {
        "MODULE.bazel": moduleFile(
          toolbox,
          ...["source_tree", "local_patched_repository", "integration_testing_archives"].map(useRepoRule),
          `
          bazel_dep(name = "rules_java", version = "7.6.5")
          source_tree(name = "tree", path = "child")
          integration_testing_archives(name = "archives")
          local_patched_repository(name = "patched", path = "lib", patch = "//:fix.patch", build_file_content = "exports_files(['a'])")
          `,
        ),
        "BUILD.bazel": buildFile(`
          [scenario(name, [step.bazel("query //:" + name)], cache = "@archives", data = ["@patched//:a"], source_tree = "@tree", workspace_path = ".")
           for name in ["hello", "missing"]]
        `),
        "lib/a": "old\n",
        "fix.patch": "--- a\n+++ a\n@@ -1 +1 @@\n-old\n+new\n",
        "labels/BUILD.bazel": [
          ...loads,
          // This fails unless a bzl_library lists every file that its own loads.
          ...libraries.map(
            (path, index) =>
              `starlark_doc_extract(name = "doc${index}", src = "@${MODULE}${labelOf(path)}", deps = ["@${MODULE}${libraryLabel(path)}"${path.includes("/java/") ? ', "@rules_java//java:rules"' : ""}])`,
          ),
          'starlark_doc_extract(name = "hub", src = "@bazel_binaries//:defs.bzl", deps = ["@bazel_binaries//:defs"])',
        ].join("\n"),
        ...child("child"),
      }),
    );
    await succeeds(workspace.bazel("build", "//labels:all", `@${MODULE}//...`));
    // Some of Bazel's own modules still use those APIs, and from Bazel 8 every test needs one of them.
    const strict = workspace.outer.readsWorkspaceByDefault ? ["--noincompatible_enable_deprecated_label_apis"] : [];
    const outcome = await workspace.test(...strict, "//:all");
    passed(outcome("hello"));
    expect(failed(outcome("missing"))).toContain("no such target '//:missing'");
  });
});

it("refuses a label that is not public", async () => {
  workspace.write({ "labels/BUILD.bazel": `load("@${MODULE}//bazel_integration_test:defs.bzl", "integration_test")` });
  expect(await fails(workspace.bazel("build", "//labels:all"))).toContain("does not contain symbol 'integration_test'");
});

it("keeps Java out of a wildcard over the ruleset, which would fetch a JDK", async () => {
  const javaTargets = async (pattern) =>
    (await succeeds(withLanguages.bazel("query", `kind(java_library, ${pattern})`))).stdout.trim();
  const all = `@${MODULE}//...`;
  expect(await javaTargets(all)).toMatch(/java:driver$/);
  expect(await javaTargets(`${all} except attr(tags, manual, ${all})`)).toBe("");
});

it("declares a Java test from a WORKSPACE", async () => {
  const workspace = new Workspace(toolbox, { outer: await findBazel(toolbox, DEBIAN_VERSION) });
  workspace.reset({
    WORKSPACE: `
        local_repository(name = "${MODULE}", path = ${starlark(toolbox.ruleset)})
        load("${PACKAGE}:deps.bzl", "bazel_integration_test_rules_dependencies")
        bazel_integration_test_rules_dependencies()
      `,
    "BUILD.bazel": `${LOAD_JAVA_TEST}\nbazel_java_integration_test("t", ["T.java"], "T", [":junit"], ["7.7.1", "8.x"])`,
  });
  const { stdout } = await succeeds(workspace.bazel("query", ...WORKSPACE_MODE, "tests(//:t)"));
  expect(stdout).toBe("//:t_bazel_7_7_1\n//:t_bazel_8_x\n");
});

it("builds every target of each feature's smallest edition, and misses what was left out", async () => {
  const modules = FEATURES.map(({ name }) => {
    const folder = join(toolbox.scratch, "editions", name);
    writeOutput(folder, renderRuleset({ module: { name }, features: [name] }));
    return `bazel_dep(name = "${name}")\nlocal_path_override(module_name = "${name}", path = ${starlark(folder)})\n`;
  });
  const loads = FEATURES.flatMap(({ name, members }) =>
    [...exportsByFile(members)].map(
      ([path, [{ definition }]], file) => `load("@${name}${labelOf(path)}", ${name}_${file} = "${definition.name}")\n`,
    ),
  );
  withLanguages.reset({
    "MODULE.bazel": modules.join(""),
    "BUILD.bazel": `${loads.join("")}filegroup(name = "loads")`,
  });
  await succeeds(withLanguages.bazel("build", "//:loads", ...FEATURES.map(({ name }) => `@${name}//...`)));
  expect(await fails(withLanguages.bazel("build", "@source_tree//tools:all"))).toContain("no such package");
});

it("runs the examples, our own presubmit and the Starlark unit tests from the root module", async () => {
  copyCheckout(workspace.reset({}).root);
  const outcome = await workspace.test(
    fromMirror,
    `--test_env=BIT_BAZEL_FLAGS=${fromMirror}`,
    "--test_output=errors",
    "//...",
  );
  expect(outcome.result.status, outcome.result.output).toBe(0);
  passed(outcome("//e2e/starlark:globs_test"));
  passed(outcome("//e2e/examples:scenario_test"));
  expect(junitCases(outcome("//e2e/examples:examples_bazel_.bazelversion").xml)).toEqual([
    "examples/nested/two_names: passed",
    "examples/simple: passed",
  ]);
  expect(passed(outcome("//e2e/examples:presubmit_bazel_.bazelversion"))).toContain("2 tests pass");
  const packed = await succeeds(run("tar", ["-tf", workspace.path("bazel-bin/e2e/examples/release.tar.gz")]));
  expect(packed.stdout.match(/(?<=^release\/).*[^/\n]$/gm)?.sort()).toEqual([...renderRuleset().keys()].sort());

  workspace.write({
    "e2e/starlark/paths_tests.bzl": workspace
      .read("e2e/starlark/paths_tests.bzl")
      .replace('"aba", False', '"aba", True'),
  });
  expect(
    failed((await workspace.test(fromMirror, "//e2e/starlark:globs_test"))("//e2e/starlark:globs_test")),
  ).toContain("ab*ba");
});
