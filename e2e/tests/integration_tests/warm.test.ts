import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { tarGz } from "../../harness/archives.js";
import { junitCases } from "../../harness/expectations.js";
import { below, emptyFolder, sha256 } from "../../harness/files.js";
import { buildFile, child, MODULE, script, withSourceTree } from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { fails, processesWith, run, start, succeeds, until } from "../../harness/process.js";
import { workerFiles } from "../../harness/worker.js";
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
    expect(serverOf(await succeeds(run(launcher, [], { env })))).toBe(serverOf(results[0]));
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

describe("over a seeded sequence of edits", async () => {
  const sdk = await tarGz({ BUILD: 'exports_files(["word"])', word: "good" });
  const server = await serve((path) => (path.includes("1.0") ? sdk : undefined));
  afterAll(() => server.close());
  const prints = (word) => `#!/bin/sh\necho ${word}\n`;

  const WORKERS = "import %workspace%/env.bazelrc\nbuild --strategy=Copy=worker";

  /** Each part of the project has a sound state, 0, and others, of which some break the build. null deletes the file. */
  const PARTS = [
    ["defs.bzl", 'WORD = "good"', 'WORD = "evil"', 'WORD = "good"  # fine', "WORD = (", null],
    ["child/data.txt", "good", "evil", null],
    ["child/extra/BUILD.bazel", null, 'filegroup(name = "fine")', 'fail("broken package")'],
    ["child/outputs.bzl", 'NAME = "out"', 'NAME = "renamed"'],
    ["child/unwatched.txt", "good", "evil"],
    ["child/tool.sh", "#!/bin/sh\n", "# not executable\n"],
    ["child/.bazelrc", `${WORKERS} --strategy_regexp=picky=local`, WORKERS],
    ["child/env.bazelrc", "", "common --repo_env=WORD=evil"],
    ["leaves/extra.txt", null, "evil"],
    ["tool.in", prints("good"), prints("evil"), "no ) shell"],
    ["sdk_url.bzl", `URL = "${server.url}/sdk-1.0.tar.gz"`, `URL = "${server.url}/sdk-2.0.tar.gz"`],
    ["sdk_sha256.bzl", `SHA256 = "${sha256(sdk)}"`, `SHA256 = "${sha256("other")}"`],
  ];
  const PROJECT = {
    "MODULE.bazel": `module(name = "parent")\nuse_repo(use_extension("//:sdk.bzl", "sdk"), "sdk")`,
    "BUILD.bazel": `
      load(":folder.bzl", "folder")
      genrule(name = "tool", srcs = ["tool.in"], outs = ["tool.out"], cmd = "sh -n $< && cp $< $@", executable = True)
      genrule(name = "words", srcs = ["@sdk//:word"], outs = ["words.txt"], tools = [":tool"], cmd = "$(location :tool) | cat - $< >$@", visibility = ["//visibility:public"])
      folder(name = "folder", srcs = glob(["leaves/*"]), visibility = ["//visibility:public"])
    `,
    "leaves/leaf.txt": "good",
    "folder.bzl": `
      def _impl(ctx):
          out = ctx.actions.declare_directory("folder")
          ctx.actions.run_shell(inputs = ctx.files.srcs, outputs = [out], command = "cp $@ " + out.path, arguments = [file.path for file in ctx.files.srcs])
          return [DefaultInfo(files = depset([out]))]
      folder = rule(_impl, attrs = {"srcs": attr.label_list(allow_files = True)})
    `,
    "sdk.bzl": `
      load(":sdk_sha256.bzl", "SHA256")
      load(":sdk_url.bzl", "URL")
      def _impl(rctx):
          print("fetching the SDK")
          rctx.download_and_extract(URL, sha256 = SHA256)
          if "WORD" in rctx.os.environ:
              rctx.file("word", rctx.os.environ["WORD"])
      download = repository_rule(_impl)
      sdk = module_extension(lambda _: download(name = "sdk"))
    `,
    ...child(
      "child",
      `
      load("@parent//:defs.bzl", "WORD")
      load(":outputs.bzl", "NAME")
      load(":copy.bzl", "copy")
      text(name = NAME, content = WORD)
      [copy(name = name, src = name + ".txt") for name in ["data", "picky"]]
      genrule(name = "counted", srcs = ["picky.txt"], outs = ["o"], cmd = "touch $@; printf ran >>$$(dirname $$(readlink $<))/ran", tags = ["no-sandbox"])
      script_test(name = "t", data = ["data", "picky", "tool.sh", "@peeked//:copy", "@parent//:folder", "@parent//:words"],
          code = "test -x tool.sh && ! cat ../parent?/words.txt ../parent?/folder/* data.copy picky.copy ../*peeked/copy | grep evil")
      `,
      {
        "MODULE.bazel":
          'bazel_dep(name = "parent")\nlocal_path_override(module_name = "parent", path = "..")\nuse_repo_rule("//:peek.bzl", "peek")(name = "peeked")',
        "WORKSPACE.bzlmod": "",
        // As a worker the tool is broken for one input, and remembers its first.
        ...workerFiles('if [[ $input == picky.txt ]]; then echo evil; else echo "$first"; fi'),
        "picky.txt": "good",
        "peek.bzl": `
          def _impl(rctx):
              rctx.execute(["cp", rctx.workspace_root.get_child("unwatched.txt"), "copy"])
              rctx.file("BUILD.bazel", "exports_files(['copy'])")
          peek = repository_rule(_impl)
        `,
      },
    ),
  };

  // An edit changes one part and first mends the last, so that passes and failures alternate without a pattern.
  const edits = fc.sample(fc.tuple(fc.boolean(), fc.nat()), { seed: 11, numRuns: PARTS.length });
  const order = fc.sample(fc.shuffledSubarray([...PARTS.keys()], { minLength: PARTS.length }), {
    seed: 5,
    numRuns: 1,
  })[0];
  const states = order.flatMap((part, index) => {
    const [mends, variant] = edits[index];
    const edited = PARTS.map((choices, at) => (at === part ? 1 + (variant % (choices.length - 2)) : 0));
    return index === 0 || mends ? [PARTS.map(() => 0), edited] : [edited];
  });
  const filesOf = (state) => ({
    ...PROJECT,
    ...Object.fromEntries(
      PARTS.flatMap(([path, ...choices], part) =>
        choices[state[part]] === null ? [] : [[path, choices[state[part]]]],
      ),
    ),
  });

  it("the warm and suite verdicts equal the cold one at every step", async () => {
    const common = 'bazel_version = "new", source_tree = "@sources", test_runner = ":runner"';
    const paths = states.map((_, index) => `step${index}/child`);
    // A cold run depends on nothing before it, so a state that comes again needs no second one.
    const firstLike = states.map((state) => states.findIndex((other) => other.join() === state.join()));
    declare(
      `
      scenario_test_runner(name = "runner", steps = [
          step.bazel("test //...", stderr_contains = ["fetching the SDK"]),
          step.file("bazel-bin/out.txt", contains = ["good"]),
          step.bazel("clean"),
          step.bazel("build //:counted"),
          step.file("ran", contains = ["ranran"]),
      ])
      [bazel_integration_test(name = "cold%d" % index, workspace_path = path, tags = [], ${common}) for index, path in enumerate(${starlark(paths)}) if index in ${starlark(firstLike)}]
      bazel_integration_suite(name = "suite", workspace_paths = ${starlark(paths)}, tags = [], ${common})
      bazel_integration_test(name = "edited", workspace_path = "edited/child", ${common})
      `,
      Object.assign({}, ...states.map((state, index) => below(`project/step${index}`, filesOf(state)))),
    );
    const outcome = await workspace.test("//:all");
    const cold = firstLike.map((index) => outcome(`cold${index}`).status.toLowerCase());
    expect(cold.filter((verdict) => verdict === "passed").length, outcome("cold0").log).toBeGreaterThan(2);
    expect(cold.filter((verdict) => verdict === "failed").length).toBeGreaterThan(3);
    expect(junitCases(outcome("suite").xml).map((found) => found.split(": ")[1])).toEqual(cold);

    const verdicts = [];
    const pids = new Set();
    for (const state of states) {
      emptyFolder(workspace.path("project/edited"));
      workspace.write(below("project/edited", filesOf(state)));
      const { stdout, output } = await warm("edited");
      verdicts.push(/^(PASSED|FAILED): \/\/:edited$/m.exec(stdout)?.[1].toLowerCase() ?? output);
      for (const pid of await servers()) pids.add(pid);
    }
    await succeeds(warm("edited", "--stop"));
    expect(verdicts).toEqual(cold);
    expect(pids.size).toBe(1);
  });
});
