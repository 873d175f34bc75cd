/** Sharing never fails a test or holds it up, and BIT_COLD switches all of it off. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { caseLog, failed, junitCases, passed } from "../../harness/expectations.js";
import { emptyFolder, sha256, writeFiles } from "../../harness/files.js";
import { buildFile, child, moduleFile, outer, script, useRepoRule } from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { processesWith, succeeds } from "../../harness/process.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const server = await serve(() => "# served");
afterAll(() => server.close());

const cache = join(toolbox.scratch, "troubled-cache");
const SHARING = [`--test_env=BIT_SHARED_CACHE=${cache}`, `--sandbox_writable_path=${cache}`];
const TWO = 'workspace_paths = ["child", "other"], tags = []';
const FETCHING = {
  "MODULE.bazel": 'use_repo_rule("//:get.bzl", "get")(name = "got")',
  "get.bzl": `get = repository_rule(lambda rctx: rctx.download("${server.url}/file", "BUILD", sha256 = "${sha256("# served")}") and None)`,
};
const STALLS = 'genrule(name = "stalls", outs = ["o"], cmd = "echo $$$$ >$$MARK; sleep 432", tags = ["no-sandbox"])';

beforeAll(() => {
  workspace.reset(
    outer(toolbox, {
      "MODULE.bazel": moduleFile(
        toolbox,
        useRepoRule("integration_testing_archives"),
        `integration_testing_archives(name = "archives", content = {"${server.url}/file": "${sha256("# served")}"})\n`,
      ),
      "BUILD.bazel": buildFile(`
        bazel_integration_suite(name = "killed", bazel_version = "new", test_runner = "killed.sh", ${TWO})
        bazel_integration_suite(name = "premature", bazel_version = "quick", test_runner = "premature.sh", ${TWO})
        bazel_integration_suite(name = "fetches", bazel_version = "new", test_runner = "fetches.sh", ${TWO})
        bazel_integration_suite(name = "flags", bazel_version = "quick", test_runner = "flags.sh", bazel_flags = ["--mine"], ${TWO})
        commands("plain", ["build //...", "test //...", "fetch //..."], bazel_version = "quick", tags = ["block-network"])
        commands("builds", ["run //:tool"], workspace_path = "tooled")
        commands("own_cache", ["query @got//:all"], cache = "@archives", workspace_path = "caching")
      `),
      "killed.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        if [[ $BIT_SUITE_CASE == other ]]; then bazel query //:all && exit; fi
        set -m
        bazel build --action_env=MARK="$TEST_TMPDIR/mark" //:stalls &
        until [[ -s $TEST_TMPDIR/mark ]]; do sleep 0.1; done
        kill -KILL -- "-$!"
      `),
      "premature.sh": script(`
        if [[ $BIT_SUITE_CASE == child ]]; then touch "$TEST_PREMATURE_EXIT_FILE"; else rm -f "$TEST_PREMATURE_EXIT_FILE"; fi
      `),
      "fetches.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        bazel query @got//:all
        if [[ $BIT_SUITE_CASE == child ]]; then "$BIT_RESET" && bazel query @got//:all; fi
      `),
      "flags.sh": script('cd "$BIT_WORKSPACE_DIR"\nbazel build\nfalse'),
      ...child("child", STALLS, FETCHING),
      ...child(
        "tooled",
        `genrule(name = "helper", outs = ["helper.txt"], cmd = "touch $@")
genrule(name = "uses", outs = ["uses.txt"], tools = [":helper"], cmd = "touch $@")
script(name = "tool", code = "true", data = [":uses"])`,
      ),
      ...child("other", undefined, FETCHING),
      ...child("caching", undefined, { ...FETCHING, ".bazelrc": "common --repository_cache=.cache\n" }),
    }),
  );
});

const test = async (name, ...flags) => (await workspace.test(...flags, `//:${name}`))(name);
const servers = (log) => log.match(/Starting local Bazel server/g).length;

it("gives a test that shares nothing no flag that a build could notice", async () => {
  const commands = passed(await test("plain")).match(/(?<=^got: .* )(build|test|fetch) .*/gm);
  expect(commands.map((line) => line.replace(/ --experimental_workspace_rules_log_file=\S+/, ""))).toEqual([
    "build //...",
    "test //...",
    "fetch //...",
  ]);
});

it("leaves a repository cache in the workspace for Bazel to judge, also with cache", async () => {
  server.requests.length = 0;
  await succeeds(workspace.bazel("build", "//:own_cache"));
  const allowed = bazel.hasContentsCache ? ["--test_env=BIT_BAZEL_FLAGS=--repo_contents_cache="] : [];
  const before = server.requests.length;
  passed(await test("own_cache", ...allowed));
  expect(server.requests).toHaveLength(before);
});

it.runIf(bazel.usesContentsCache)("fails for that cache where Bazel refuses it", async () => {
  expect(failed(await test("own_cache"))).toContain("is inside the");
});

it("fails the case that left TEST_PREMATURE_EXIT_FILE, though a later one removes it", async () => {
  const outcome = await test("premature");
  expect(junitCases(outcome.xml), outcome.log).toEqual(["child: failed", "other: passed"]);
  expect(failed(outcome)).toContain("it left TEST_PREMATURE_EXIT_FILE behind");
});

describe("after a call that was killed in mid-action", () => {
  it("the next case gets a new server, and the action is ended", async () => {
    const outcome = await test("killed", "--test_timeout=120");
    expect(junitCases(outcome.xml), outcome.log).toEqual(["child: passed", "other: passed"]);
    expect(caseLog(outcome, "other")).toContain("still busy with an earlier command, so it was stopped");
  });

  it("so does the next .warm run, even an incremental one", async () => {
    const warm = (...args) => succeeds(workspace.bazel("run", "//:killed.warm", "--", ...args));
    try {
      await warm("--test_filter=child");
      expect((await warm("--incremental", "--test_filter=other")).stdout).toContain("still busy");
      expect(await processesWith("sleep 432")).toEqual([]);
    } finally {
      await warm("--stop");
    }
  });
});

it("shares work below a folder whose name is not ASCII, as many home folders are", async () => {
  const env = { XDG_CACHE_HOME: join(toolbox.scratch, "caché") };
  const warm = (...args) => succeeds(workspace.start(["run", "//:builds.warm", "--", ...args], { env }).result);
  try {
    expect((await warm()).stdout).toMatch(/^INFO: Running command line: bazel-bin\/tool\b/m);
    expect((await warm()).stdout).toContain("1 disk cache hit");
  } finally {
    await warm("--stop");
  }
});

it("goes on when downloads cannot be stored, says so once, and leaves nothing behind", async () => {
  // A link to nowhere cannot become a folder, like any on a full disk.
  writeFiles(emptyFolder(cache), { "downloads/sha256": { link: "/no/such/folder" } });
  const log = passed(await test("fetches", ...SHARING));
  expect(log.match(/^WARNING: Downloads could not be stored/gm)).toHaveLength(1);
  expect(servers(log)).toBe(1);
  expect(readdirSync(cache).filter((name) => name.startsWith("incoming"))).toEqual([]);
});

describe("BIT_COLD", () => {
  it("gives each case and each stretch between resets a new server, and shares no download", async () => {
    emptyFolder(cache);
    server.requests.length = 0;
    expect(servers(passed(await test("fetches", "--test_env=BIT_COLD=1", ...SHARING)))).toBe(3);
    expect(server.requests).toHaveLength(3);
    expect(readdirSync(cache)).toEqual([]);
  });

  it("adds no flag for sharing or speed, and keeps the test's own", async () => {
    const log = failed(await test("flags", "--test_env=BIT_COLD=1"));
    expect(log.match(/^got: .*/m)[0].replace(/=\S+/g, "")).toBe(
      "got: --nohome_rc --output_user_root --max_idle_secs --bazelrc build --config",
    );
    expect(log).not.toContain("BIT_COLD");
  });

  it("is named at the end for a case that failed after sharing, which the first one did not", async () => {
    expect(failed(await test("flags"))).toMatch(
      /\n {2}bazel test \/\/:flags --test_env=BIT_COLD=1 --test_filter=other\n$/,
    );
  });
});
