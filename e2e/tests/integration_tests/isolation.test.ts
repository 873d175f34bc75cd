import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { failed, junitCases, logOf, passed } from "../../harness/expectations.js";
import { writeFiles } from "../../harness/files.js";
import { buildFile, child, outer, script } from "../../harness/fixtures.js";
import { processesWith, run, succeeds, until } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const home = join(toolbox.scratch, "home");
const STALE_LOCK = '{"lockFileVersion": 1, "stale": true}';
const MARK = `-Dleftover=${process.pid}`;

beforeAll(() => {
  writeFiles(home, { ".bazelrc": "common --no_such_flag\n" });
  // As in a real one, links lead from it back to the workspace and its parent.
  const execroot = join(toolbox.scratch, "execroot");
  writeFiles(execroot, {
    "bazel-out/stable-status.txt": "",
    "external/parent": { link: workspace.root },
    "pkg/BUILD.bazel": "fail()",
    self: { link: "." },
  });
  workspace.reset(
    outer(toolbox, {
      "BUILD.bazel": buildFile(`
        [check(name, "vandal.sh", bazel_version = "new", data = ["parent.txt"], tags = tags) for name, tags in {"sandboxed": [], "unsandboxed": ["no-sandbox"]}.items()]
        check("links", isolate = False)
        check("copies", "links.sh")
        scenario("edits_links", [step.file("data.txt", lacks = ["more"]), step.append("data.txt", "more")], isolate = False, tags = ["no-sandbox"])
        commands("home", ["info release"], env = {"HOME": "${home}"}, env_inherit = [])
        commands("home_restored", ["info release"], env = {"HOME": "${home}"}, env_inherit = [], startup_options = "--home_rc")
        commands("runfiles", ["run //:finds_its_data", "build //..."])
        check("crash")
        load("//:knot.bzl", "knot")
        knot(name = "knot")
        sh_binary(name = "knotted_runner", srcs = ["has_parent.sh"], data = [":knot", ":generated", "parent.txt"])
        genrule(name = "generated", outs = ["generated.txt"], cmd = "touch $@")
        bazel_integration_test(name = "knotted", bazel_version = "quick", test_runner = ":knotted_runner", workspace_path = "child", tags = [])

        [
            commands(name + suffix, [command], startup_options = "--host_jvm_args=${MARK}", tags = tags + ["manual"])
            for name, command in {"passes": "info release", "fails": "info no_such_key", "hangs": "run //:hangs", "stalls": "build //stalls"}.items()
            for suffix, tags in {"": [], "_unsandboxed": ["no-sandbox"]}.items()
        ]
        check("stubborn", startup_options = "--host_jvm_args=${MARK}", tags = ["manual"])
        [check("side_by_side_%d" % n, "claims.sh", tags = integration_test_utils.PARALLEL_TAGS) for n in range(6)]
        test_suite(name = "side_by_side", tests = ["side_by_side_%d" % n for n in range(6)], tags = ["manual"])
        scenario("manifest", [step.bazel("build //:hello"), step.file("bazel-bin/hello.txt", golden = "a golden"), step.file("a b/c d.txt")], tags = ["manual", "no-sandbox"])
      `),
      "parent.txt": "parent\n",
      "a golden": "hello",
      "vandal.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        echo 'use_repo(use_extension("//:extension.bzl", "extension"), "made")' >>MODULE.bazel
        echo 'made = repository_rule(lambda rctx: rctx.file("BUILD", ""))' >extension.bzl
        echo 'extension = module_extension(lambda _: made(name = "made"))' >>extension.bzl
        "$BIT_BAZEL_BINARY" query @made//:all
        if grep -q stale MODULE.bazel.lock; then exit 1; fi
        echo more >>../parent.txt
        echo other >rules.bzl
        rm -r "a b"
      `),
      "knot.bzl": `
        def _impl(ctx):
            link = ctx.actions.declare_symlink(ctx.label.name)
            ctx.actions.symlink(output = link, target_path = "nowhere")
            return [DefaultInfo(files = depset([link]))]
        knot = rule(_impl)
      `,
      "claims.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        base=$("$BIT_BAZEL_BINARY" info output_base)
        mkdir claimed "$base/claimed"
        [[ $("$BIT_BAZEL_BINARY" info workspace) == "$PWD" ]]
      `),
      "has_parent.sh": script(
        'cd "$BIT_WORKSPACE_DIR/.."\n[[ -f parent.txt && ! -L parent.txt && -f generated.txt && -L generated.txt ]]\n',
      ),
      "links.sh": script('test -L "$BIT_WORKSPACE_DIR/BUILD.bazel"\n'),
      "crash.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        pid=$("$BIT_BAZEL_BINARY" info server_pid)
        kill -SEGV "$pid"
        while kill -0 "$pid" 2>/dev/null && [[ $(ps -o stat= -p "$pid") != Z* ]]; do sleep 0.1; done
        exit 1
      `),
      "stubborn.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        "$BIT_BAZEL_BINARY" --output_base "$TEST_TMPDIR/own" info server_pid
        echo "startup --output_base '$TEST_TMPDIR/from rc'" >imported.rc
        echo 'try-import %workspace%/imported.rc' >.bazelrc
        "$BIT_BAZEL_BINARY" info server_pid
      `),
      ...child(
        "child",
        `
        text(name = "hello", content = "hello")
        script(name = "hangs", code = "echo hanging now; sleep 600")
        script(name = "finds_its_data", data = ["data.txt"], code = 'ls "\${RUNFILES_DIR:-\${TEST_SRCDIR:-\${JAVA_RUNFILES:-$0.runfiles}}}"/*/data.txt')
        `,
        {
          "data.txt": "",
          "stalls/BUILD.bazel": 'load(":stall.bzl", "stall")\nstall(name = "stalls", tags = ["manual"])',
          "stalls/stall.bzl": `
            def _impl(ctx):
                ctx.actions.run_shell(outputs = [ctx.outputs.out], command = "sleep 600")
            stall = rule(_impl, outputs = {"out": "never"})
          `,
          "a b/c d.txt": "",
          "MODULE.bazel.lock": STALE_LOCK,
          "bazel-child": { link: execroot },
          "bazel-out": { link: "nowhere" },
        },
      ),
    }),
  );
});

describe("a test", () => {
  let outcome;

  beforeAll(async () => {
    outcome = await workspace.test("//:all");
  });

  it("never changes the real sources, with or without the sandbox", () => {
    passed(outcome("sandboxed"));
    passed(outcome("unsandboxed"));
    expect(outcome("unsandboxed").strategy).toBe("local");
    expect(["parent.txt", "child/MODULE.bazel.lock", "child/a b/c d.txt"].map((path) => workspace.read(path))).toEqual([
      "parent\n",
      STALE_LOCK,
      "",
    ]);
    expect(workspace.read("child/rules.bzl")).toContain("def _text_impl");
  });

  it("copies the sources that its runner brings, and links the runner's generated files", () => {
    passed(outcome("knotted"));
  });

  it("gets symlinks only with isolate = False", () => {
    passed(outcome("links"));
    failed(outcome("copies"));
  });

  it("starts without the last run's edits, even with isolate = False and no sandbox", async () => {
    passed(outcome("edits_links"));
    passed((await workspace.test("--nocache_test_results", "//:edits_links"))("edits_links"));
    expect(workspace.read("child/data.txt")).toBe("");
  });

  it("ignores the home .bazelrc unless it asks for it", () => {
    passed(outcome("home"));
    expect(failed(outcome("home_restored"))).toContain("--no_such_flag");
  });

  it("hides the outer runfiles from the child's programs, and is not harmed by bazel-* links", () => {
    expect(passed(outcome("runfiles"))).toContain("finds_its_data.runfiles/_main/data.txt");
  });

  it("keeps the server's log after a crash", () => {
    failed(outcome("crash"));
    expect(workspace.read("bazel-testlogs/crash/test.outputs/child/server/jvm.out")).toContain("SIGSEGV");
  });

  it("finds its files without a runfiles tree", async () => {
    const manifest = await workspace.test("--noenable_runfiles", "//:manifest", "//:fails_unsandboxed");
    passed(manifest("manifest"));
    expect(failed(manifest("fails_unsandboxed"))).toContain("unknown key");
    expect(existsSync(workspace.path("bazel-bin/manifest.runfiles/_main/child"))).toBe(false);
  });
});

describe("no child server is left", () => {
  // A client has the mark too, but only as the value of --host_jvm_args.
  const servers = () => processesWith(` ${MARK} `);

  /** Waits to see that many servers while the command runs, and returns the ids of those that outlive it. */
  async function survivorsOf(running, expected, whenSeen = () => {}) {
    const seen = new Set();
    let hasEnded = false;
    running.finally(() => {
      hasEnded = true;
    });
    await until(`${expected} servers`, async () => {
      for (const pid of await servers()) seen.add(pid);
      return seen.size >= expected || hasEnded;
    });
    expect(seen.size).toBeGreaterThanOrEqual(expected);
    await whenSeen();
    const result = await running;
    return { result, survivors: await servers() };
  }

  it("after a pass or a failure", async () => {
    const { result, survivors } = await survivorsOf(
      workspace.test("//:passes", "//:passes_unsandboxed", "//:fails", "//:fails_unsandboxed"),
      4,
    );
    expect(survivors).toEqual([]);
    expect(["passes", "passes_unsandboxed", "fails", "fails_unsandboxed"].map((name) => result(name).status)).toEqual([
      "PASSED",
      "PASSED",
      "FAILED",
      "FAILED",
    ]);
  });

  // Not `run`: a Bazel client that gets the signal as its build ends drops it, and starts the program.
  it("after a timeout, which the JUnit file records", async () => {
    const { result, survivors } = await survivorsOf(
      workspace.test("--test_timeout=15", "//:stalls", "//:stalls_unsandboxed"),
      2,
    );
    expect(survivors).toEqual([]);
    for (const name of ["stalls", "stalls_unsandboxed"]) {
      expect(logOf(result(name), "TIMEOUT")).toContain("it was interrupted");
      expect(junitCases(result(name).xml).join()).toContain(": failed");
    }
  });

  it.each(["hangs", "hangs_unsandboxed"])("after Ctrl-C in %s, whose output streams", async (name) => {
    const strategy = name === "hangs" ? "sandboxed" : "local";
    const running = workspace.start([
      "test",
      "--test_output=streamed",
      `--strategy=TestRunner=${strategy}`,
      `//:${name}`,
    ]);
    const { survivors } = await survivorsOf(running.result, 1, async () => {
      await until("the streamed line", () => running.outputSoFar().includes("hanging now\n"));
      running.child.kill("SIGINT");
    });
    expect(survivors).toEqual([]);
  });

  it("under bazel run, where Bazel ends nothing for us, even with an output base from the runner or an rc file", async () => {
    const { result, survivors } = await survivorsOf(workspace.bazel("run", "//:stubborn"), 2);
    expect([result.status, survivors]).toEqual([0, []]);
  });

  it("and no folder resists deletion", async () => {
    const execroot = join(workspace.outputBase, "execroot");
    const found = await succeeds(run("find", [execroot, "-path", "*/_tmp/*/bit.*", "-type", "d", "-print0"]));
    const folders = found.stdout.split("\0").slice(0, -1);
    expect(folders.length).toBeGreaterThan(10);
    expect(folders.filter((folder) => (statSync(folder).mode & 0o700) !== 0o700)).toEqual([]);
  });
});

it("six tests, run side by side four times over, never collide", async () => {
  const outcome = await workspace.test(
    "--runs_per_test=4",
    "--local_resources=cpu=12",
    "--jobs=6",
    "--local_test_jobs=6",
    "//:side_by_side",
  );
  for (let index = 0; index < 6; index++) {
    passed(outcome(`side_by_side_${index}`));
    expect(outcome(`side_by_side_${index}`).attempts).toHaveLength(4);
    expect(outcome(`side_by_side_${index}`).log.match(/Starting local Bazel server/g)).toHaveLength(4);
  }
  expect(outcome.result.output).toMatch(/6 actions(,| running)/);
});
