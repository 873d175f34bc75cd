/** What reading a presubmit.yml in Starlark adds to loading. */
import { buildFile, withSourceTree } from "../harness/fixtures.js";
import { succeeds } from "../harness/process.js";
import type { Workspace } from "../harness/workspace.js";
import { alternate, printTable, seconds, sized } from "./measure.js";

const task = (name: string, index: number) => `
    ${name}_${index}:
      name: "Build and test ${name}"  # On every system.
      platform: \${{ platform }}
      bazel: \${{ bazel }}
      build_flags: ${index ? "*flags" : "&flags ['--cxxopt=-std=c++17', '--host_cxxopt=-std=c++17']"}
      shell_commands:
        - echo 'bazel_dep(name = "other", version = "1.${index}")' >>MODULE.bazel
      build_targets:
        - "//${name}/..."
      test_targets: ["//...", "-//slow/..."]`;

/** It has 2 KB, like the longest that people write, and stands for 80 tasks. */
const presubmit = (name: string) => `bcr_test_module:
  module_path: e2e/${name}
  matrix:
    platform: [debian11, ubuntu2204, macos, macos_arm64, windows]
    bazel: [7.x, 8.x, 9.x, rolling]
  tasks:${[0, 1, 2, 3].map((index) => task(name, index)).join("")}
`;

export async function presubmitLoading(workspace: Workspace): Promise<void> {
  const names = Array.from({ length: sized(100, 1) }, (_, index) => `p${index}`);
  const call = (name: string) =>
    `bazel_presubmit_tests(name = "${name}", archive = "a.tar", bazel_versions = ["quick"], module = "m", presubmit = ".bcr/${name}.yml", source_tree = source_tree)\n`;
  workspace.reset(
    withSourceTree(workspace.toolbox, {
      "BUILD.bazel": buildFile(`load("@sources//:defs.bzl", "source_tree")\n${names.map(call).join("")}`),
      ...Object.fromEntries(names.map((name) => [`project/.bcr/${name}.yml`, presubmit(name)])),
    }),
  );
  let edits = 0;
  const load = () => {
    workspace.append("BUILD.bazel", `filegroup(name = "edit${++edits}")\n`);
    return succeeds(workspace.bazel("query", "//:p0"));
  };
  await load();
  const { loading } = await alternate({ loading: load });
  printTable(
    "Loading presubmit tests",
    ["Files, in one package", "The query"],
    [[`${names.length}`, seconds(loading.seconds)]],
  );
}
