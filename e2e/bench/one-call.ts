/** The macros that declare many tests, or many cases, in one call. */

import { starlark } from "../../generator/render/quote.js";
import { below } from "../harness/files.js";
import { buildFile, CHILD_RULES, child, withSourceTree } from "../harness/fixtures.js";
import { succeeds } from "../harness/process.js";
import { standInFor } from "../harness/stand-ins.js";
import { serveRegistry } from "../harness/web-registry.js";
import type { Workspace } from "../harness/workspace.js";
import { alternate, COMPARISON, compare, manyFiles, printTable, seconds, sized, testOnce, times } from "./measure.js";

const range = (length: number) => Array.from({ length }, (_, index) => index);

/** Twenty cases of a rule that the tree's root defines, half of which expect an error. */
export async function scenarioSpeed(workspace: Workspace): Promise<void> {
  const { toolbox } = workspace;
  const count = sized(20, 2);
  const registry = await serveRegistry(toolbox);
  const rc = { ".bazelrc": registry.bazelrc };
  const load = 'load("@my_rules//:defs.bzl", "text")\n';
  const target = (index: number) => `${load}text(name = "t", ${index % 2 ? "contents" : "content"} = "${index}")\n`;
  const steps = (index: number) =>
    index % 2
      ? 'step.bazel("build //:t", fails = True, stderr_contains = ["contents"])'
      : `step.bazel("build //:t"), step.file("bazel-bin/t.txt", contains = ["${index}"])`;
  const cases = range(count).map(
    (index) => `"c${index}": [step.write("BUILD", ${starlark(target(index))}), ${steps(index)}]`,
  );
  const module = 'bazel_dep(name = "my_rules")\nlocal_path_override(module_name = "my_rules", path = "..")\n';
  workspace.reset(
    withSourceTree(toolbox, {
      "BUILD.bazel": buildFile(`
        load("@rules_shell//shell:sh_test.bzl", "sh_test")
        [sh_test(name = "plain%d" % i, srcs = ["plain.sh"], args = [str(i)], data = ["@sources"], tags = ["exclusive"]) for i in range(${count})]
        test_suite(name = "plain", tests = ["plain%d" % i for i in range(${count})])
        bazel_scenario_test(name = "cases", bazel_version = "new", source_tree = "@sources", files = ${starlark(rc)}, cases = {${cases.join(", ")}})
      `),
      "plain.sh": `#!/bin/sh\ncd ../*sources/_tree/w"$1" && ${toolbox.bazel.path} build //:t\n[ $? = $(($1 % 2)) ]\n`,
      ...below("project", { "MODULE.bazel": 'module(name = "my_rules")', BUILD: "", "defs.bzl": CHILD_RULES }),
      ...Object.assign(
        {},
        ...range(count).map((index) =>
          below(`project/w${index}`, { ...rc, "MODULE.bazel": module, BUILD: target(index) }),
        ),
      ),
    }),
  );
  await succeeds(workspace.bazel("build", "//:plain", "//:cases"));
  const { plain, ours } = await alternate({
    plain: () => testOnce(workspace, "//:plain"),
    ours: () => testOnce(workspace, "//:cases"),
  });
  await registry.close();
  printTable("Scenarios", COMPARISON, [compare("Twenty small cases, against twenty cold tests", plain, ours)]);
}

/** Loading and analysis alone, after an edit to the BUILD file, with a ruleset of 500 files above the examples. */
export async function exampleAnalysis(workspace: Workspace): Promise<void> {
  const VERSIONS = ["a", "b", "c"];
  const SIZES = sized([200, 800], [1]);
  const packages = SIZES.flatMap((size) => [
    [
      `ours${size}/BUILD.bazel`,
      buildFile(`load("@sources//:defs.bzl", "source_tree")
bazel_example_tests(name = "all_tests", source_tree = source_tree, under = "e${size}", bazel_versions = ${starlark(VERSIONS)})\n`),
    ],
    [
      `plain${size}/BUILD.bazel`,
      `load("@rules_shell//shell:sh_test.bzl", "sh_test")
[sh_test(name = "t%d" % i, srcs = ["t.sh"]) for i in range(${size * VERSIONS.length})]
test_suite(name = "all_tests")\n`,
    ],
    [`plain${size}/t.sh`, "#!/bin/sh\n"],
  ]);
  const examples = SIZES.flatMap((size) => range(size).map((index) => child(`project/e${size}/example${index}`)));
  workspace.reset(
    withSourceTree(
      workspace.toolbox,
      {
        stand_in: standInFor(workspace.toolbox.bazel.version),
        ...Object.fromEntries(packages),
        ...below("project", { "MODULE.bazel": "", ...manyFiles(500) }),
        ...Object.assign({}, ...examples),
      },
      ...VERSIONS.map((name) => `bazel_binaries.local(name = "${name}", path = "stand_in")\n`),
    ),
  );

  let edits = 0;
  const analyse = (folder: string) => () => {
    // A comment would leave the package as it was, and nothing would be analysed again.
    workspace.append(`${folder}/BUILD.bazel`, `filegroup(name = "edit${++edits}")\n`);
    return succeeds(workspace.bazel("build", "--nobuild", `//${folder}:all_tests`));
  };
  const sides = Object.fromEntries(
    SIZES.flatMap((size) => [`plain${size}`, `ours${size}`]).map((name) => [name, analyse(name)]),
  );
  await alternate(sides, 2);
  const all = await alternate(sides);
  const rows = SIZES.map((size) => {
    const [plain = Number.NaN, ours = Number.NaN] = [all[`plain${size}`]?.seconds, all[`ours${size}`]?.seconds];
    return [`${size} x 3`, seconds(plain), seconds(ours), times(ours / plain)];
  });
  printTable(
    "Loading and analysing example tests",
    ["Examples x versions", "As many `sh_test`s", "Ours", "Ratio"],
    rows,
  );
}
