/** How the cost grows with the number of files. */
import { join } from "node:path";
import { below, emptyFolder, writeFiles } from "../harness/files.js";
import { buildFile, moduleFile, outer, useRepoRule } from "../harness/fixtures.js";
import { run, succeeds } from "../harness/process.js";
import type { Workspace } from "../harness/workspace.js";
import { alternate, manyFiles, printTable, seconds, times } from "./measure.js";

export async function staging(workspace: Workspace): Promise<void> {
  const rows = [];
  for (const count of [1_000, 10_000, 20_000]) {
    workspace.reset(
      outer(workspace.toolbox, {
        "BUILD.bazel": buildFile(
          '[check(name, "true.sh", bazel_binary = "true.sh", isolate = name == "copy") for name in ["copy", "links"]]',
        ),
        "true.sh": "#!/bin/sh\n",
        ...below("child", { "MODULE.bazel": "", ...manyFiles(count) }),
      }),
    );
    await succeeds(workspace.bazel("test", "//:all"));
    const test = (name: string) => () => succeeds(workspace.bazel("test", "--nocache_test_results", `//:${name}`));
    const { copy, links } = await alternate({ links: test("links"), copy: test("copy") });
    rows.push([String(count), seconds(links.seconds), seconds(copy.seconds), seconds(copy.seconds - links.seconds)]);
  }
  printTable("Staging", ["Files", "`isolate = False`", "Private copy", "Added"], rows);
}

export async function sourceTree(workspace: Workspace): Promise<void> {
  const rows = [];
  for (const count of [2_000, 20_000]) {
    workspace.reset(
      outer(workspace.toolbox, {
        "MODULE.bazel": moduleFile(
          workspace.toolbox,
          useRepoRule("source_tree"),
          'source_tree(name = "sources", path = "tree")',
        ),
        ...below("tree", manyFiles(count)),
      }),
    );
    let changes = 0;
    const buildAfter = (path: () => string) => () =>
      succeeds(workspace.write({ [path()]: `${++changes}` }).bazel("build", "@sources"));
    await buildAfter(() => "tree/first")();
    const { add, edit } = await alternate({
      add: buildAfter(() => `tree/new${changes}`),
      edit: buildAfter(() => "tree/first"),
    });
    rows.push([String(count), seconds(add.seconds), seconds(edit.seconds)]);
  }
  printTable("`source_tree`", ["Files", "Build after adding a file", "Build after editing one"], rows);
}

const COPY_AND_PATCH = `
  def _impl(rctx):
      source = rctx.workspace_root.get_child("lib")
      rctx.watch_tree(source)
      rctx.execute(["cp", "-R", str(source) + "/.", "."])
      rctx.patch(Label("//:fix.patch"))
  copy_and_patch = repository_rule(_impl)
`;

export async function patchedRepository(workspace: Workspace): Promise<void> {
  const files = manyFiles(50_000);
  const paths = Object.keys(files);
  const patched = [0, 25_000, 49_999].map((index) => paths[index] ?? "");
  const patch = (text: string) =>
    patched.map((path) => `--- ${path}\n+++ ${path}\n@@ -1 +1 @@\n-${files[path]}+${text}\n`).join("");
  const repositories =
    'local_patched_repository(name = "ours", path = "lib", patch = "//:fix.patch")\nuse_repo_rule("//:copy.bzl", "copy_and_patch")(name = "copied")';
  workspace.reset(
    outer(workspace.toolbox, {
      "MODULE.bazel": moduleFile(workspace.toolbox, useRepoRule("local_patched_repository"), repositories),
      "copy.bzl": COPY_AND_PATCH,
      "fix.patch": patch("first"),
      ...below("lib", { "BUILD.bazel": `filegroup(name = "patched", srcs = ${JSON.stringify(patched)})`, ...files }),
    }),
  );

  let edits = 0;
  const rows = [];
  const CHANGES = {
    "the patch": () => ({ "fix.patch": patch(`${++edits}`) }),
    "an untouched file": () => ({ [`lib/${paths[30_000]}`]: `${++edits}` }),
  };
  const results = new Map<string, Record<keyof typeof CHANGES, { seconds: number }>>();
  // Each side has the server to itself: the other's 50,000 watched files would slow every command.
  for (const name of ["ours", "copied"]) {
    const build = () => succeeds(workspace.bazel("build", `@${name}//:patched`));
    await build();
    const after = (change: keyof typeof CHANGES) => () => {
      workspace.write(CHANGES[change]());
      return build();
    };
    results.set(
      name,
      await alternate({ "the patch": after("the patch"), "an untouched file": after("an untouched file") }),
    );
  }
  for (const change of ["the patch", "an untouched file"] as const) {
    const [ours = 0, copied = 0] = ["ours", "copied"].map((name) => results.get(name)?.[change].seconds);
    rows.push([change, seconds(copied), seconds(ours), times(copied / ours)]);
  }
  printTable(
    "`local_patched_repository`, 50,000 files with 3 patched",
    ["Build after editing", "Copy and patch", "Ours", "Speed-up"],
    rows,
  );
}

export async function deletedPackages({ toolbox }: Workspace): Promise<void> {
  const root = emptyFolder(join(toolbox.scratch, "packages"));
  const packages = Object.keys(manyFiles(5_000, (index) => `p${index}`)).flatMap((folder) =>
    ["BUILD.bazel", "a.txt"].map((file) => [`${folder}/${file}`, ""]),
  );
  writeFiles(root, below("child", { "MODULE.bazel": "", ...Object.fromEntries(packages) }));
  const { find, tool } = await alternate(
    {
      find: () => succeeds(run("find", [root, "-name", "nothing"])),
      tool() {
        writeFiles(root, { ".bazelrc": "common --deleted_packages=\n" });
        return succeeds(run(join(toolbox.ruleset, "tools/update_deleted_packages.sh"), ["--workspace", root]));
      },
    },
    15,
  );
  const milliseconds = (value: number) => `${Math.round(value * 1000)} ms`;
  printTable(
    "`update_deleted_packages`, 5,000 packages",
    ["One `find`", "The tool", "Ratio"],
    [[milliseconds(find.seconds), milliseconds(tool.seconds), times(tool.seconds / find.seconds)]],
  );
}
