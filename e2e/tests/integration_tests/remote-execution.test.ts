import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { failed, passed } from "../../harness/expectations.js";
import { sha256, writeFiles } from "../../harness/files.js";
import { buildFile, child, moduleFile, outer, PLATFORM, script, useRepoRule } from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { succeeds } from "../../harness/process.js";
import { startRemoteExecutor } from "../../harness/remote-executor.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

const COMMON = `bazel_version = "${bazel.version}", cache = "@archives", source_tree = "@sources", tags = ["exclusive-if-local"], workspace_path = "child"`;

// With a remote cache, the build events name a log by its place there.
const log = (name) => workspace.read(`bazel-testlogs/${name}/test.log`);

// The executor comes with Debian's Bazel; no other system's packages have one.
describe.runIf(toolbox.debianPrefix)("with a remote executor", () => {
  it.runIf(bazel.extractsItself)(
    "runs remotely with a downloaded Bazel, a cache and a source tree, on the plain path",
    async () => {
      const binary = readFileSync(bazel.path);
      const server = await serve(
        (path) =>
          ({ [`/${bazel.version}/bazel-${bazel.version}-${PLATFORM}`]: binary, "/data.txt": "downloaded\n" })[path],
      );
      const executor = await startRemoteExecutor(toolbox.debianPrefix, join(toolbox.scratch, "executor"));
      try {
        const download = `"${server.url}/data.txt"`;
        workspace.reset({
          ...outer(toolbox, {}),
          ".bazelrc": `common --repo_env=BAZELISK_BASE_URL=${server.url}\n`,
          ".bazelignore": "project\n",
          "MODULE.bazel": moduleFile(
            toolbox,
            useRepoRule("source_tree"),
            useRepoRule("integration_testing_archives"),
            `
          bazel_binaries.download(version = "${bazel.version}", sha256 = {"${PLATFORM}": "${sha256(binary)}"})
          source_tree(name = "sources", path = "project")
          integration_testing_archives(name = "archives", content = {${download}: "${sha256("downloaded\n")}"})
        `,
          ),
          "BUILD.bazel": buildFile(`
          check("remote", ${COMMON})
          commands("remote_failing", ["build //:missing"], ${COMMON})
        `),
          "remote.sh": script(
            'cd "$BIT_WORKSPACE_DIR"\necho "in $PWD"\necho edited >>twin_a\ntest ! -s twin_b\n"$BIT_BAZEL_BINARY" run //:show\n',
          ),
        });
        writeFiles(workspace.path("project"), {
          "MODULE.bazel": 'module(name = "parent")',
          "BUILD.bazel": 'exports_files(["parent.txt"])',
          "parent.txt": "from the parent\n",
          ...child(
            "child",
            'script(name = "show", data = ["@data//file", "@parent//:parent.txt"], code = "cat ../*data/file/* ../parent?/parent.txt")',
            {
              twin_a: "",
              twin_b: "",
              "MODULE.bazel": `
            http_file = use_repo_rule("@bazel_tools//tools/build_defs/repo:http.bzl", "http_file")
            http_file(name = "data", urls = [${download}], sha256 = "${sha256("downloaded\n")}")
            bazel_dep(name = "parent")
            local_path_override(module_name = "parent", path = "..")
          `,
            },
          ),
        });
        await succeeds(workspace.bazel("build", "//:all"));
        await server.close();

        const outcome = await workspace.test(
          `--remote_executor=${executor.address}`,
          "--remote_download_outputs=all",
          "//:all",
        );
        expect([outcome("remote").strategy, outcome("remote_failing").strategy]).toEqual(["remote", "remote"]);
        expect(passed({ ...outcome("remote"), log: log("remote") })).toMatch(
          /in \S*\/executor\/store\/[\s\S]*Extracting Bazel installation[\s\S]*downloaded\nfrom the parent/,
        );
        expect(failed({ ...outcome("remote_failing"), log: log("remote_failing") })).toContain("no such target");
      } finally {
        await executor.stop();
        await server.close();
      }
    },
  );

  it("lets children share their work through the outer build's remote cache", async () => {
    const executor = await startRemoteExecutor(toolbox.debianPrefix, join(toolbox.scratch, "executor"));
    try {
      const cache = `--remote_cache=${executor.address}`;
      workspace.reset(
        outer(toolbox, {
          "BUILD.bazel": buildFile(`
            [commands(name, ["build //:dice"], bazel_version = "new", tags = ["exclusive"]) for name in ["one", "other"]]
            commands("apart", ["build //:dice --remote_cache="], bazel_version = "new")
          `),
          ...child("child", 'genrule(name = "dice", outs = ["thrown"], cmd = "echo threw $$RANDOM$$RANDOM | tee $@")'),
        }),
      );
      const outcome = await workspace.test(cache, `--test_env=BIT_BAZEL_FLAGS=${cache}`, "//:all");
      const logs = ["one", "other", "apart"].map((name) => passed({ ...outcome(name), log: log(name) }));
      const [one, other, apart] = logs.map((log) => /^threw \d+/m.exec(log)?.[0]);
      expect(logs.filter((log) => log.includes("1 remote cache hit"))).toHaveLength(1);
      expect(one).toMatch(/\d/);
      expect([other === one, apart === one]).toEqual([true, false]);
    } finally {
      await executor.stop();
    }
  });
});

it("declares every file that a remote executor would need", async () => {
  workspace.reset(outer(toolbox, { "BUILD.bazel": buildFile('commands("t", ["build //:hello"])'), ...child("child") }));
  await succeeds(workspace.bazel("build", "//:t"));
  expect(workspace.read("bazel-bin/t.runfiles_manifest")).toMatch(
    /\/bazel_binary [\s\S]*\/launcher\.sh |\/launcher\.sh [\s\S]*\/bazel_binary /,
  );
});
