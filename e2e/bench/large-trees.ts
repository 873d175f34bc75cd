/** How the cost grows with the number of files. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { below, emptyFolder, type Files, writeFiles } from "../harness/files.js";
import { buildFile, moduleFile, outer, useRepoRule, withSourceTree } from "../harness/fixtures.js";
import { run, succeeds } from "../harness/process.js";
import type { Workspace } from "../harness/workspace.js";
import { alternate, benchWorkspace, manyFiles, median, printTable, seconds, sized, times } from "./measure.js";

export async function staging(workspace: Workspace): Promise<void> {
  const rows = [];
  for (const count of sized([1_000, 20_000], [1])) {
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

export async function suiteStaging(workspace: Workspace): Promise<void> {
  const rows = [];
  for (const count of sized([20, 80], [2])) {
    const paths = Array.from({ length: count }, (_, index) => `examples/e${index}`);
    const suite = `
      sh_binary(name = "runner", srcs = ["true.sh"])
      bazel_integration_suite(name = "suite", bazel_binary = "true.sh", test_runner = ":runner", workspace_paths = ${JSON.stringify(paths)})
    `;
    const cases = paths.map((path) => below(path, { "MODULE.bazel": "", ...manyFiles(100) }));
    workspace.reset(
      outer(workspace.toolbox, Object.assign({ "BUILD.bazel": buildFile(suite), "true.sh": "#!/bin/sh\n" }, ...cases)),
    );
    const test = () => succeeds(workspace.bazel("test", "--nocache_test_results", "//:suite"));
    await test();
    const { whole } = await alternate({ whole: test });
    rows.push([String(count), seconds(whole.seconds), seconds(whole.seconds / count)]);
  }
  printTable("A suite that only stages", ["Workspaces of 100 files", "The test", "For each"], rows);
}

/** What each case after the first takes, when all that it does is edit one of the parent's files. */
export async function largeParent(workspace: Workspace): Promise<void> {
  const paths = Array.from({ length: sized(10, 2) }, (_, index) => `examples/e${index}`);
  const suite = `[bazel_integration_suite(name = name, bazel_binary = "edit.sh", source_tree = "@sources", test_runner = "edit.sh",
      env = {"BIT_COLD": cold}, workspace_paths = ${JSON.stringify(paths)}) for name, cold in {"kept": "0", "copied": "1"}.items()]`;
  workspace.reset(
    withSourceTree(workspace.toolbox, {
      "BUILD.bazel": buildFile(suite),
      "edit.sh": '#!/bin/sh\n[ -z "$BIT_SUITE_CASE" ] || echo edited >>"$BIT_WORKSPACE_DIR/../../d0/d0/f0.txt"\n',
      ...below("project", { "MODULE.bazel": "", ...manyFiles(sized(50_000, 1)) }),
      ...Object.fromEntries(paths.map((path) => [`project/${path}/MODULE.bazel`, ""])),
    }),
  );
  const laterCase = (name: string) => async () => {
    const { log } = (await workspace.test("--nocache_test_results", `//:${name}`))(name);
    return {
      seconds: median([...log.matchAll(/^##### .* passed in (.*) s$/gm)].slice(1).map(([, time]) => Number(time))),
    };
  };
  const { kept, copied } = await alternate({ copied: laterCase("copied"), kept: laterCase("kept") }, 1);
  printTable(
    "A case below a parent of 50,000 files",
    ["Copying it all", "Copying what changed"],
    [[seconds(copied.seconds), seconds(kept.seconds)]],
  );
}

export async function sourceTree(workspace: Workspace): Promise<void> {
  const rows = [];
  for (const count of sized([2_000, 20_000], [1])) {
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
  const files = manyFiles(sized(50_000, 5));
  const paths = Object.keys(files);
  const patched = [0, Math.floor(paths.length / 2), paths.length - 1].map((index) => paths[index] ?? "");
  const patch = (text: string) =>
    patched.map((path) => `diff ${path}\n--- ${path}\n+++ ${path}\n@@ -1 +1 @@\n-${files[path]}+${text}\n`).join("");
  const repositories =
    'local_patched_repository(name = "ours", path = "lib", patch = "//:fix.patch")\nuse_repo_rule("//:copy.bzl", "copy_and_patch")(name = "copied")';
  const profile = join(workspace.toolbox.scratch, "profile.json");
  let edits = 0;

  async function prepare(side: Workspace, name: string) {
    side.reset(
      outer(side.toolbox, {
        "MODULE.bazel": moduleFile(side.toolbox, useRepoRule("local_patched_repository"), repositories),
        "copy.bzl": COPY_AND_PATCH,
        ...below("lib", { "BUILD.bazel": `filegroup(name = "patched", srcs = ${JSON.stringify(patched)})`, ...files }),
      }),
    );
    const buildAfter = (change: Files) =>
      succeeds(side.write(change).bazel("build", `--profile=${profile}`, `@${name}//:patched`));
    const editPatch = () => buildAfter({ "fix.patch": patch(`${++edits}`) });
    for (let warmUp = 0; warmUp < sized(5, 1); warmUp++) await editPatch();
    return {
      "The refetch, in Bazel's profile": () => editPatch().then(() => ({ seconds: secondsFetching(profile, name) })),
      "The whole build after editing the patch": editPatch,
      "... after editing an untouched file": () => buildAfter({ [`lib/${paths[1]}`]: `${++edits}` }),
      "... after no edit": () => buildAfter({}),
    };
  }

  // A server each, since the copy's 50,000 watched files would slow every command of ours too.
  const second = benchWorkspace(workspace.toolbox, "copied");
  const linking = await prepare(workspace, "ours");
  const copying = await prepare(second, "copied");
  const rows = [];
  for (const name of Object.keys(linking) as (keyof typeof linking)[]) {
    const { copied, ours } = await alternate({ copied: copying[name], ours: linking[name] });
    rows.push([name, seconds(copied.seconds), seconds(ours.seconds), times(copied.seconds / ours.seconds)]);
  }
  await second.bazel("shutdown");
  printTable(
    "`local_patched_repository`, 50,000 files with 3 patched",
    ["", "Copy and patch", "Ours", "Speed-up"],
    rows,
  );
}

function secondsFetching(profile: string, repository: string): number {
  const events: { cat?: string; name?: string; dur?: number }[] = JSON.parse(readFileSync(profile, "utf8")).traceEvents;
  const fetches = events.filter(({ cat, name }) => cat === "Fetching repository" && name?.endsWith(repository));
  if (fetches.length === 0) throw new Error(`the profile shows no fetch of @${repository}`);
  return fetches.reduce((sum, { dur = 0 }) => sum + dur, 0) / 1e6;
}

export async function deletedPackages({ toolbox }: Workspace): Promise<void> {
  const root = emptyFolder(join(toolbox.scratch, "packages"));
  const packages = Object.keys(manyFiles(sized(5_000, 1), (index) => `p${index}`)).flatMap((folder) =>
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
    sized(15, 1),
  );
  const milliseconds = (value: number) => `${Math.round(value * 1000)} ms`;
  printTable(
    "`update_deleted_packages`, 5,000 packages",
    ["One `find`", "The tool", "Ratio"],
    [[milliseconds(find.seconds), milliseconds(tool.seconds), times(tool.seconds / find.seconds)]],
  );
}
