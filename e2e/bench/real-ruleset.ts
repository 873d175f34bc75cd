/** A ruleset that compiles a tool and downloads an SDK, against a plain `sh_test` that starts a cold Bazel. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { starlark } from "../../generator/render/quote.js";
import { below, emptyFolder, remove, sha256, writeFiles } from "../harness/files.js";
import { buildFile, child, outer, withSourceTree } from "../harness/fixtures.js";
import { succeeds } from "../harness/process.js";
import { EXAMPLES, realRuleset, sdkArchive } from "../harness/real-ruleset.js";
import { serveRegistry } from "../harness/web-registry.js";
import type { Workspace } from "../harness/workspace.js";
import {
  alternate,
  benchWorkspace,
  COMPARISON,
  compare,
  printTable,
  sized,
  testOnce,
  withServerMemory,
} from "./measure.js";

const COMMON = 'bazel_version = "new", source_tree = "@sources", test_runner = ":runner"';

function declare(workspace: Workspace, project: ReturnType<typeof realRuleset>): void {
  const { toolbox } = workspace;
  workspace.reset(
    withSourceTree(toolbox, {
      "BUILD.bazel": buildFile(`
      load("@rules_shell//shell:sh_test.bzl", "sh_test")
      EXAMPLES = ${starlark(EXAMPLES)}
      [sh_test(name = "plain_" + e, srcs = ["plain.sh"], args = [e], data = ["@sources"], tags = ["exclusive"]) for e in EXAMPLES]

      default_test_runner(name = "runner", bazel_cmds = ["test //..."])
      [bazel_integration_test(name = name, workspace_path = "examples/one", ${COMMON}) for name in ["one", "incremental"]]
      bazel_integration_suite(name = "suite", workspace_paths = ["examples/" + e for e in EXAMPLES], ${COMMON})
    `),
      "plain.sh": `#!/bin/sh\ncd ../*sources/_tree/examples/"$1" && ${toolbox.bazel.path} test //...\n`,
      ...below("project", project),
    }),
  );
}

export async function realRulesetSpeed(workspace: Workspace): Promise<void> {
  const archive = await sdkArchive(sized(6000, 1), 24);
  const server = await serveRegistry(workspace.toolbox);
  server.files["/sdk-1.0.tar.gz"] = archive;
  const project = realRuleset(
    { url: `${server.url}/sdk-1.0.tar.gz`, sha256: sha256(archive) },
    sized(9, 0),
    server.bazelrc,
  );
  const bare = benchWorkspace(workspace.toolbox, "bare").reset(project);
  await succeeds(bare.start(["test", "//..."], { cwd: bare.path("examples/one") }).result);
  // The examples have the same modules, so one lockfile fits them all.
  for (const name of process.env.BENCH_LOCKFILE ? EXAMPLES : []) {
    project[`examples/${name}/MODULE.bazel.lock`] = bare.read("examples/one/MODULE.bazel.lock");
  }
  declare(workspace, project);
  const shared = emptyFolder(join(workspace.toolbox.scratch, "shared-cache"));
  const sharing = [`--test_env=BIT_SHARED_CACHE=${shared}`, `--sandbox_writable_path=${shared}`];
  // A change of --test_env has the outer server analyse again, so the side that needs it has a server of its own.
  const sharer = benchWorkspace(workspace.toolbox, "sharer");
  declare(sharer, project);

  let edits = 0;
  const edit = (target: Workspace, root: string) => {
    target.append(`${root}defs.bzl`, `# edit ${++edits}\n`);
    target.append(`${root}examples/one/in.txt`, `edit ${edits}\n`);
  };
  const warm = (name: string, ...args: string[]) => {
    edit(workspace, "project/");
    return withServerMemory(`/${name}-`, workspace.bazel("run", `//:${name}.warm`, "--", ...args));
  };
  const bareRun = () => {
    edit(bare, "");
    return withServerMemory("/bare", bare.start(["test", "//..."], { cwd: bare.path("examples/one") }).result);
  };
  const sides = {
    shared: () => testOnce(sharer, ...sharing, "//:one"),
    warm: () => warm("one"),
    incremental: () => warm("incremental", "--incremental"),
    bare: bareRun,
  };
  await succeeds(workspace.bazel("build", "//:all", "//:one", "//:suite"));
  for (const fill of Object.values(sides)) await fill();

  let round = 0;
  const all = await alternate({
    plain: () => testOnce(workspace, `//:plain_${EXAMPLES[round++ % EXAMPLES.length]}`),
    one: () => testOnce(workspace, "//:one"),
    suite: () => testOnce(workspace, "//:suite"),
    ...sides,
  });
  for (const name of ["one", "incremental"]) await succeeds(workspace.bazel("run", `//:${name}.warm`, "--", "--stop"));
  await bare.start(["shutdown"], { cwd: bare.path("examples/one") }).result;
  await Promise.all([sharer.bazel("shutdown"), server.close()]);

  const fourPlain = { ...all.plain, seconds: all.plain.seconds * EXAMPLES.length };
  printTable("A real ruleset", COMPARISON, [
    compare("One sandboxed test", all.plain, all.one),
    compare("With a filled `BIT_SHARED_CACHE`", all.plain, all.shared),
    compare("Four examples in one suite", fourPlain, all.suite),
    compare("Edit the rule and the example, then `.warm`", all.plain, all.warm),
    compare("The same with `-- --incremental`", all.plain, all.incremental),
    compare("The limit: the same edits under a bare warm Bazel", all.plain, all.bare),
  ]);
}

/** Node's own machine code stands for a toolchain's, cut into 2,000 files. */
function toolchainArchive(scratch: string, megabytes: number): string {
  const code = readFileSync(process.execPath);
  const size = (megabytes * 2 ** 20) / 2000;
  const piece = (index: number) => code.subarray(Math.floor((index * size) % (code.length - size))).subarray(0, size);
  const folder = join(scratch, "toolchain");
  writeFiles(folder, Object.fromEntries(Array.from({ length: 2000 }, (_, index) => [`lib/f${index}`, piece(index)])));
  execFileSync("tar", ["-C", folder, "-cJf", `${folder}.tar.xz`, "lib"], { env: { ...process.env, XZ_OPT: "-1 -T0" } });
  remove(folder);
  return `${folder}.tar.xz`;
}

/** Whether tuning for a short life loses on a child that mostly decompresses, which Bazel does in Java. */
export async function toolchainSpeed(workspace: Workspace): Promise<void> {
  const archive = toolchainArchive(workspace.toolbox.scratch, sized(400, 2));
  const build = 'filegroup(name = "files", srcs = glob(["lib/*"]), visibility = ["//visibility:public"])';
  workspace.reset(
    outer(workspace.toolbox, {
      "BUILD.bazel": buildFile(
        '[commands(name, ["test //..."], bazel_version = "new", tune = name == "tuned") for name in ["tuned", "untuned"]]',
      ),
      ...child("child", 'script_test(name = "t", code = "true", data = ["@toolchain//:files"])', {
        "MODULE.bazel": `use_repo_rule("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")(
          name = "toolchain", url = "${pathToFileURL(archive)}", sha256 = "${sha256(readFileSync(archive))}", build_file_content = ${starlark(build)})`,
      }),
    }),
  );
  await succeeds(workspace.bazel("build", "//:all"));
  const { tuned, untuned } = await alternate({
    untuned: () => testOnce(workspace, "//:untuned"),
    tuned: () => testOnce(workspace, "//:tuned"),
  });
  printTable("A toolchain", COMPARISON, [compare("Unpacking 400 MB of xz, against `tune = False`", untuned, tuned)]);
}
