import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { tarGz } from "../../harness/archives.js";
import { caseLog, junitCases } from "../../harness/expectations.js";
import { below, dedent, emptyFolder, sha256 } from "../../harness/files.js";
import { buildFile, child, script, withSourceTree } from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { workerFiles } from "../../harness/worker.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const sdk = await tarGz({ BUILD: 'exports_files(["value"])', word: "" });
const server = await serve(() => sdk);
afterAll(() => server.close());

const DOWNLOAD = `rctx.download_and_extract("${server.url}/sdk.tar.gz", sha256 = "${sha256(sdk)}")`;
const rule = (...lines) => `def _impl(rctx):\n    ${lines.join("\n    ")}\n\nmake = repository_rule(_impl)\n`;
const making = (...lines) => ({
  "MODULE.bazel": `${ARCHIVED}use_repo_rule("//:make.bzl", "make")(name = "made")`,
  "make.bzl": rule(...lines),
});
const ARCHIVED =
  'bazel_dep(name = "archived")\nuse_repo(use_extension("@archived//:make.bzl", "extension"), "reads")\n';
const archived = await tarGz({
  "MODULE.bazel": 'module(name = "archived")',
  BUILD: "",
  "make.bzl": `${rule(DOWNLOAD, 'rctx.file("value", rctx.os.environ.get("VALUE", ""))')}extension = module_extension(lambda _: make(name = "reads"))`,
});

const COPY = 'load(":copy.bzl", "copy")\ncopy(name = "x", src = "in")';
const copying = (strategy, input, asWorker) => ({
  build: COPY,
  files: { ...workerFiles(asWorker), in: input },
  run: `bazel build //:x --strategy=Copy=${strategy}\ncmp in bazel-bin/x.copy`,
});
const stamping = (flags) => ({
  build: 'genrule(name = "x", outs = ["o"], cmd = "echo $$RANDOM$$RANDOM >$@")',
  run: `bazel build //:x ${flags}\nfirst=$(<bazel-bin/o)\nbazel clean\nbazel build //:x ${flags}\n[[ $(<bazel-bin/o) == "$first" ]]`,
});
const warning = {
  files: making('print("deprecated")', DOWNLOAD),
  run: "bazel query @made//:all 2>&1 | grep deprecated",
};
const reading = (value) => ({
  build: 'genrule(name = "x", srcs = ["@reads//:value"], outs = ["o"], cmd = "cp $< $@")',
  // A first call with other variables would get a new server.
  run: `bazel version\nVALUE=${value} bazel build //:x\ngrep ${value} bazel-bin/o`,
});
const peeking = (files) => ({
  files: { ...making(DOWNLOAD, 'rctx.workspace_root.get_child("forbidden").exists and fail("forbidden")'), ...files },
  run: "bazel query @made//:all",
});
const UNCHECKED = "build --noexperimental_check_external_repository_files --noexperimental_check_output_files\n";
const unchecked = (build) => ({
  files: { ...making(`rctx.file("BUILD", "${build}")`), ".bazelrc": UNCHECKED },
  run: "bazel build @made//:all",
});

const PAIRS = {
  "a tool that is broken only as a worker": [copying("local", "a", "echo"), copying("worker", "a", "echo"), "failed"],
  "a worker that remembers its first input": [
    copying("worker", "one", 'printf %s "$first"'),
    copying("worker", "two", 'printf %s "$first"'),
    "passed",
  ],
  "an action after a clean, unless the child has its own disk cache": [
    stamping('"--disk_cache=$TEST_TMPDIR/own"'),
    stamping(""),
    "failed",
  ],
  "a rule that warns before a pinned download": [warning, warning, "passed"],
  "a rule of an override archive that reads the environment": [reading("one"), reading("two"), "passed"],
  "a rule that looks at a file unwatched": [peeking({}), peeking({ forbidden: "" }), "failed"],
  "a broken repository that Bazel is told not to check": [unchecked(""), unchecked("broken("), "failed"],
  "a slow rule": [
    { files: making('rctx.execute(["sleep", "3"])', DOWNLOAD), run: "bazel query @made//:all" },
    { run: "bazel query //:all" },
    "passed",
  ],
};
const cases = Object.values(PAIRS).flatMap((pair) => pair.slice(0, 2));
const names = cases.map((_, index) => `case${index}`);
let outcome;

beforeAll(async () => {
  const workspaces = cases.map(({ build = "", files, run }, index) =>
    child(names[index], build, {
      "WORKSPACE.bzlmod": "",
      "MODULE.bazel": ARCHIVED,
      "run.sh": script(dedent(run)),
      ...files,
    }),
  );
  workspace.reset(
    withSourceTree(toolbox, {
      "BUILD.bazel": buildFile(`
        sh_binary(name = "runner", srcs = ["runner.sh"])
        bazel_integration_suite(name = "suite", bazel_version = "new", test_runner = ":runner", source_tree = "@sources", tags = [],
            workspace_paths = ${starlark(names)}, override_modules = {"archived": "archived.tar.gz"})
      `),
      "runner.sh": script('cd "$BIT_WORKSPACE_DIR"\n./run.sh'),
      "archived.tar.gz": archived,
      "project/MODULE.bazel": "",
      ...below("project", Object.assign({}, ...workspaces)),
    }),
  );
  // reuse.test.ts has a private cache.
  const cache = emptyFolder(join(toolbox.scratch, "under-test-cache"));
  const sharing = [`--test_env=BIT_SHARED_CACHE=${cache}`, `--sandbox_writable_path=${cache}`];
  outcome = (await workspace.test(...sharing, "//:suite"))("suite");
});

it.each(Object.keys(PAIRS).map((title, index) => [title, 2 * index]))("runs again %s", (title, first) => {
  const pair = names.slice(first, first + 2);
  expect(junitCases(outcome.xml).slice(first, first + 2), pair.map((name) => caseLog(outcome, name)).join("")).toEqual([
    `${pair[0]}: passed`,
    `${pair[1]}: ${PAIRS[title][2]}`,
  ]);
});

it("does so on one server, with one download, and repeats no run", () => {
  expect(outcome.log.match(/Starting local Bazel server/g)).toHaveLength(1);
  expect(server.requests).toHaveLength(1);
  expect(outcome.log).not.toContain("does not count");
});

it("names keep_repositories for the one rule that took seconds", () => {
  expect(outcome.log.match(/^Fetching @.*/gm)).toEqual([
    expect.stringMatching(/@made took \d+ s.*add "made" to keep_repositories/),
  ]);
  expect(caseLog(outcome, names.at(-1))).toContain("keep_repositories");
});
