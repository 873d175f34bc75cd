import { renameSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { failed, passed } from "../../harness/expectations.js";
import { below, remove } from "../../harness/files.js";
import { buildFile, child, moduleFile, outer, useRepoRule } from "../../harness/fixtures.js";
import { succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

// Projects that set the first flag often set the second.
const WATCH = ["--watchfs", "--noexperimental_check_external_repository_files"];
const patchTo = (word) => `--- patched\n+++ patched\n@@ -1 +1 @@\n-original\n+${word}\n`;
const LIBRARY = `path = "hidden/lib", patch = "//:hidden/fix.patch", files = {"added": "//:hidden/overlay"},
  build_file_content = "filegroup(name = 'files', srcs = glob(['**']), visibility = ['//visibility:public'])"`;
const withLinksTo = (far) => ({
  "deep/plain": "plain 1\n",
  "deep/to_sibling": { link: "plain" },
  "deep/to_file": { link: `${far}/file` },
  "deep/to_folder": { link: `${far}/folder` },
  "deep/moving": { link: `${far}/file` },
});

/** Every line of every file that the repository offers. */
const textOf = (name) => workspace.read(`bazel-bin/${name}.txt`);
const buildTexts = () => succeeds(workspace.bazel("build", ...WATCH, "//:tree", "//:linked", "//:copied", "//:binary"));

beforeAll(async () => {
  workspace.reset({
    ...outer(toolbox, {}),
    "MODULE.bazel": moduleFile(
      toolbox,
      useRepoRule("source_tree"),
      useRepoRule("local_patched_repository"),
      'source_tree(name = "sources", path = ".", exclude = ["hidden", "MODULE.bazel.lock"])\n',
      `local_patched_repository(name = "linked", ${LIBRARY})\n`,
      `local_patched_repository(name = "copied", patch_cmds = ["true"], ${LIBRARY})\n`,
      'bazel_binaries.local(name = "mine", path = "hidden/bazel")\n',
      'bazel_binaries.download(version_file = "//:hidden/version")\n',
    ),
    ".bazelignore": "examples\nhidden/\n",
    "BUILD.bazel": buildFile(`
      load("@bazel_binaries//:defs.bzl", "bazel_binaries")

      commands("user", ["query //:hello"], source_tree = "@sources", workspace_path = "examples/user")
      [
          genrule(name = name, srcs = [files], outs = [name + ".txt"], cmd = "grep -a . $(SRCS) >$@")
          for name, files in {"tree": "@sources", "linked": "@linked//:files", "copied": "@copied//:files"}.items()
      ]
      genrule(name = "binary", srcs = [bazel_binaries.label(v) for v in ["mine", "//:hidden/version"]], outs = ["binary.txt"], cmd = "cat $(SRCS) >$@")
    `),
    ...child("examples/user"),
    ...below("examples", withLinksTo("../../hidden/far")),
    "watched/to_hidden": { link: "../hidden/far/file" },
    ...below("hidden/lib", { ...withLinksTo("../../far"), patched: "original\n" }),
    ...below("hidden", {
      "far/file": "far 1\n",
      "far/other": "other\n",
      "far/folder/inner": "inner 1\n",
      "fix.patch": patchTo("patch 1"),
      overlay: "overlay 1\n",
      bazel: "#!/bin/sh\necho local 1\n",
      first: "#!/bin/sh\necho first\n",
      second: "#!/bin/sh\necho second\n",
      version: workspace.path("hidden/first"),
    }),
  });
  // The first command with the flag starts the watcher, and still checks every file.
  await buildTexts();
  await buildTexts();
});

describe("under --watchfs, in an ignored folder", () => {
  it("a broken BUILD file fails a test that was cached", async () => {
    const test = async () => (await workspace.test(...WATCH, "//:user"))("user");
    passed(await test());
    expect(await test()).toMatchObject({ status: "PASSED", cached: true });
    workspace.append("examples/user/BUILD.bazel", 'fail("broken on purpose")\n');
    expect(failed(await test())).toContain("broken on purpose");
  });

  it("an edit shows, also behind links and when an editor replaces the file", async () => {
    workspace.write({
      "examples/deep/plain": "plain 2\n",
      "hidden/lib/deep/plain": "plain 2\n",
      "hidden/far/folder/inner": "inner 2\n",
      "hidden/saved": "far 2\n",
      "hidden/bazel": "#!/bin/sh\necho local 2\n",
      "hidden/version": workspace.path("hidden/second"),
    });
    renameSync(workspace.path("hidden/saved"), workspace.path("hidden/far/file"));
    await buildTexts();
    for (const name of ["tree", "linked", "copied"]) {
      for (const line of ["plain:plain 2", "to_sibling:plain 2", "to_file:far 2", "to_folder/inner:inner 2"])
        expect(textOf(name), name).toContain(`deep/${line}`);
    }
    expect(textOf("tree")).toContain("watched/to_hidden:far 2");
    expect(textOf("binary")).toMatch(/local 2[\s\S]*second/);
  });

  // One at a time, since any refetch would bring in the others.
  it.each([
    ["a patch", { "hidden/fix.patch": patchTo("patch 2") }, "patched:patch 2"],
    ["a patched file", { "hidden/lib/patched": "original\nappended\n" }, "patched:appended"],
    ["an overlay", { "hidden/overlay": "overlay 2\n" }, "added:overlay 2"],
  ])("an edit to %s shows", async (_, change, line) => {
    workspace.write(change);
    await buildTexts();
    for (const name of ["linked", "copied"]) expect(textOf(name), name).toContain(line);
  });

  it.each([
    ["a new file", { "examples/deep/new": "x\n", "hidden/lib/deep/new": "x\n" }, "deep/new:x"],
    ["a new file behind a link", { "hidden/far/folder/new": "x\n" }, "to_folder/new:x"],
    [
      "a link that was pointed elsewhere",
      {
        "examples/deep/moving": { link: "../../hidden/far/other" },
        "hidden/lib/deep/moving": { link: "../../far/other" },
      },
      "moving:other",
    ],
  ])("%s shows", async (_, change, line) => {
    workspace.write(change);
    await buildTexts();
    for (const name of ["tree", "linked", "copied"]) expect(textOf(name), name).toContain(line);
  });

  it("a deleted folder goes", async () => {
    for (const folder of ["examples/deep", "hidden/lib/deep"]) remove(workspace.path(folder));
    await buildTexts();
    for (const name of ["tree", "linked", "copied"]) expect(textOf(name), name).not.toContain("deep/plain:");
  });
});
