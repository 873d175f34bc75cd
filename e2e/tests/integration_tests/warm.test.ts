import { mkdirSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { buildFile, child, MODULE, script, withSourceTree } from "../../harness/fixtures.js";
import { fails, processesWith, run, start, succeeds, until } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const cache = join(toolbox.scratch, "cache", MODULE);

function declare(targets, files) {
  workspace.reset(withSourceTree(toolbox, { "BUILD.bazel": buildFile(targets), ...files }));
}

const warm = (name, ...args) => workspace.bazel("run", `//:${name}.warm`, "--", ...args);
const serverOf = ({ stdout }) => Number(/^server (\d+)$/m.exec(stdout)?.[1]);
const servers = () => processesWith(`--output_user_root=${cache}/`);

describe("bazel run :NAME.warm", () => {
  beforeAll(() => {
    declare(
      `
      check("t", source_tree = "@sources", env = {"OWN": "own é $x"})
      check("background", bazel_binary = "background.sh", source_tree = "@sources")
      check("idle", "t.sh", startup_options = "--max_idle_secs=10", source_tree = "@sources", env = {"OWN": ""})
      `,
      {
        "t.sh": script(`
          cd "$BIT_WORKSPACE_DIR"
          echo "server $("$BIT_BAZEL_BINARY" info server_pid)"
          echo "[$*] [$OWN] [\${FOREIGN:-}]"
          mkdir running
          sleep "\${1:-0}"
          "$BIT_BAZEL_BINARY" build //:hello
        `),
        "background.sh": script("if [[ $# == 0 ]]; then sleep 765 & fi\n"),
        "project/MODULE.bazel": "",
        ...child("project/child"),
      },
    );
  });
  afterAll(() => warm("t", "--stop"));

  it("keeps one server, in a folder that is private to the user, and gives the runner only the test's environment", async () => {
    const first = await succeeds(
      workspace.start(["run", "//:t.warm", "--", "0"], { env: { FOREIGN: "leaked" } }).result,
    );
    expect(first.stdout).toContain("[0] [own é $x] []");
    expect(serverOf(await succeeds(warm("t")))).toBe(serverOf(first));
    expect(statSync(cache).mode & 0o777).toBe(0o700);
  });

  it("recovers from a killed server", async () => {
    const pid = serverOf(await succeeds(warm("t")));
    expect(await servers()).toContain(pid);
    process.kill(pid, "SIGKILL");
    expect(serverOf(await succeeds(warm("t")))).not.toBe(pid);
  });

  it("lets overlapping runs take turns, and takes over the lock of a killed one", async () => {
    const launcher = join(toolbox.scratch, "warm.sh");
    const env = { XDG_CACHE_HOME: join(toolbox.scratch, "cache") };
    await succeeds(workspace.bazel("run", `--script_path=${launcher}`, "//:t.warm"));
    const results = await Promise.all([1, 2, 3].map(() => succeeds(run(launcher, ["0.5"], { env }))));
    expect(results.filter(({ stdout }) => stdout.includes("Waiting for another run"))).toHaveLength(2);

    const doomed = start(launcher, ["60"], { env, detached: true });
    await until("the run to start", () => doomed.outputSoFar().includes("[60]"));
    process.kill(-doomed.child.pid, "SIGKILL");
    await doomed.result;
    // As if another run had been killed while it cleared that lock away.
    mkdirSync(
      join(
        cache,
        readdirSync(cache).find((name) => name.startsWith("t-")),
        "lock.clearing",
      ),
    );
    expect(serverOf(await succeeds(run(launcher, [], { env })))).toBe(serverOf(results[0]));
  });

  it("runs cold with BIT_COLD from the shell or from --test_env, and names that after a failure", async () => {
    const before = serverOf(await succeeds(warm("t")));
    const fromShell = await succeeds(workspace.start(["run", "//:t.warm"], { env: { BIT_COLD: "1" } }).result);
    const fromFlag = await succeeds(
      workspace.bazel("run", "--test_env=BIT_COLD=1", "//:t.warm", "--", "--incremental"),
    );
    expect(new Set([before, serverOf(fromShell), serverOf(fromFlag)]).size).toBe(3);
    expect(fromFlag.stdout).toMatch(/\nPASSED: \/\/:t\n$/);
    expect(await fails(warm("t", "no number"))).toContain("bazel test //:t --test_env=BIT_COLD=1\nFAILED: //:t\n");
  });

  it("opens a shell in the staged workspace, with the same bazel, after a failure too", async () => {
    workspace.write({ "project/child/BUILD.bazel": "" });
    expect(await fails(warm("t"))).toContain("FAILED: //:t");
    const { stdout } = await workspace.start(["run", "//:t.warm", "--", "--shell"], {
      input: 'ls -d running; echo "again $(bazel info server_pid)"\n',
    }).result;
    expect(stdout).toContain(`running\nagain ${serverOf({ stdout })}\n`);
  });

  it("ends its server on --stop, and by itself when idle", async () => {
    expect(await servers()).toHaveLength(1);
    expect(readdirSync(cache).filter((name) => name.startsWith("t-"))).toHaveLength(1);
    expect((await succeeds(warm("t", "--stop"))).stdout).toContain("Stopped the server of //:t.");
    expect(await servers()).toEqual([]);
    expect((await succeeds(warm("t", "--stop"))).stdout).toContain("//:t had no server.");
    expect(readdirSync(cache).filter((name) => name.startsWith("t-"))).toEqual([]);

    const pid = serverOf(await warm("idle"));
    expect(await servers()).toEqual([pid]);
    await until("the idle server to end", async () => (await servers()).length === 0);
  });

  it("ends what the runner left in the background", async () => {
    expect((await succeeds(warm("background"))).stdout).toContain("its output is still open");
    expect(await processesWith("sleep 765")).toEqual([]);
  });

  it("stays out of //...", async () => {
    const { stdout } = await succeeds(workspace.bazel("query", "attr(tags, manual, //:t.warm) except tests(//...)"));
    expect(stdout).toBe("//:t.warm\n");
  });
});
