import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { failed, junitCases, logOf, passed } from "../../harness/expectations.js";
import { below, emptyFolder, sha256 } from "../../harness/files.js";
import { buildFile, script, withSourceTree } from "../../harness/fixtures.js";
import { fails, succeeds } from "../../harness/process.js";
import { realRuleset, sdkArchive, sdkExtension } from "../../harness/real-ruleset.js";
import { serveRegistry } from "../../harness/web-registry.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const archive = await sdkArchive(100, 1);
const server = await serveRegistry(toolbox);
server.files["/sdk-1.0.tar.gz"] = archive;
const sdkRequests = () => server.requests.filter((path) => path.includes("/sdk-"));
const sdk = { url: `${server.url}/sdk-1.0.tar.gz`, sha256: sha256(archive) };
const cache = join(toolbox.scratch, "shared cache");
const SHARING = [`--test_env=BIT_SHARED_CACHE=${cache}`, `--sandbox_writable_path=${cache}`];
const moduleRequests = () => server.requests.filter((path) => /(MODULE\.bazel|source\.json)$/.test(path));
const storedActions = () =>
  readdirSync(join(cache, "actions"), { recursive: true })
    .filter((path) => /[0-9a-f]{64}$/.test(path))
    .sort();
const warm = (...args) => workspace.bazel("run", "//:one.warm", "--", ...args);

const COMMON = 'bazel_version = "new", source_tree = "@sources"';

/** The tool has two sources and a link step. */
const TOOL_CAME_FROM_THE_CACHE = /processes: [34] (disk|remote) cache hit/;

beforeAll(() => {
  emptyFolder(cache);
  workspace.reset(
    withSourceTree(toolbox, {
      "BUILD.bazel": buildFile(`
        [commands(name, ["test //..."], workspace_path = "examples/" + name, ${COMMON}) for name in ["one", "two"]]
        bazel_integration_suite(name = "suite", test_runner = ":one_runner", workspace_paths = ["examples/three", "examples/four"], ${COMMON})
        commands("unwritable", ["build"], bazel_version = "quick", source_tree = "@sources", workspace_path = "examples/one")
        check("killed", workspace_path = "examples/one", ${COMMON})
        check("resets", workspace_path = "examples/one", ${COMMON})
      `),
      "killed.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        bazel build //... &
        until [[ $(find "$BIT_SHARED_CACHE/actions" -type f 2>/dev/null) ]]; do sleep 0.05; done
        kill -KILL $(ps -o ppid= -p "$PPID")
        sleep 60
      `),
      "resets.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        echo "server $(bazel info server_pid)"
        bazel test //...
        echo other >in.txt && touch litter ../litter "$TEST_TMPDIR/mine"
        if bazel test //...; then exit 1; fi
        echo "common --no_such_flag" >>.bazelrc
        env -i "$BIT_RESET" "first test"
        [[ ! -e litter && ! -e ../litter && ! -e bazel-bin && -e $TEST_TMPDIR/mine ]]
        echo "after the reset"
        bazel test //...
        echo "server $(bazel info server_pid)"
        "$BIT_RESET"
      `),
      ...below("project", realRuleset(sdk, 0, server.bazelrc)),
    }),
  );
});
afterAll(() => Promise.all([warm("--stop"), server.close()]));

it("goes on without BIT_SHARED_CACHE when the sandbox cannot write there, and names the flag to add", async () => {
  const log = passed((await workspace.test(SHARING[0], "//:unwritable"))("unwritable"));
  expect(log).toContain(`add --sandbox_writable_path=${cache} to the outer command`);
});

it("shares actions and downloads between tests and runs, side by side, and after a killed one", async () => {
  logOf((await workspace.test(...SHARING, "//:killed"))("killed"), "FAILED");
  const first = await workspace.test(...SHARING, "--local_test_jobs=2", "//:one", "//:two");
  passed(first("one"));
  passed(first("two"));
  const kept = readdirSync(cache).filter((name) => !["classes", "unpacked"].includes(name));
  expect(kept.sort()).toEqual(["actions", "downloads", "modes", "pins"]);

  server.requests.length = 0;
  const log = passed((await workspace.test(...SHARING, "--nocache_test_results", "//:one"))("one"));
  expect(log).toMatch(TOOL_CAME_FROM_THE_CACHE);
  expect(log).toContain("Executed 1 out of 1 test");
  expect(sdkRequests()).toEqual([]);
});

it("does not satisfy a wrong URL from BIT_SHARED_CACHE", async () => {
  workspace.write({ "project/extensions.bzl": sdkExtension({ ...sdk, url: sdk.url.replace("1.0.tar", "2.0.tar") }) });
  expect(failed((await workspace.test(...SHARING, "//:one"))("one"))).toContain("404");
  workspace.write({ "project/extensions.bzl": sdkExtension(sdk) });
});

it("compiles the tool, downloads the SDK and asks the registry once in a suite, and once across BIT_RESET", async () => {
  server.requests.length = 0;
  const outcome = await workspace.test("//:suite", "//:resets");
  const { xml, log } = outcome("suite");
  expect(junitCases(xml), log).toEqual(["examples/three: passed", "examples/four: passed"]);
  expect(log.split("##### examples/four")[1]).toMatch(TOOL_CAME_FROM_THE_CACHE);

  const resets = passed(outcome("resets"));
  expect(resets.split("after the reset")[1]).toMatch(TOOL_CAME_FROM_THE_CACHE);
  expect(resets.split("after the reset")[1]).toContain("Executed 1 out of 1 test");
  expect(new Set(resets.match(/^server \d+/gm)).size).toBe(1);
  expect(readdirSync(workspace.path("bazel-testlogs/resets/test.outputs/child")).sort()).toEqual(["2", "first test"]);
  expect(sdkRequests()).toHaveLength(2);
  expect(moduleRequests()).toHaveLength(2 * new Set(moduleRequests()).size);
});

it("runs the child's tests on every .warm run, unless it is --incremental, which says so last", async () => {
  await succeeds(workspace.bazel("run", SHARING[0], "//:one.warm"));
  const stored = storedActions();
  server.requests.length = 0;
  const again = await succeeds(workspace.bazel("run", SHARING[0], "//:one.warm"));
  expect(moduleRequests()).toEqual([]);
  expect(storedActions()).toEqual(stored);
  expect(again.stdout).toMatch(TOOL_CAME_FROM_THE_CACHE);
  expect(again.stdout).toMatch(/Executed 1 out of 1 test[\s\S]*\nPASSED: \/\/:one\n$/);

  expect((await succeeds(warm("--incremental"))).stdout).toMatch(
    /\(cached\) PASSED[\s\S]*\nPASSED: \/\/:one \(incremental: .*\)\n$/,
  );
  workspace.write({ "project/examples/one/in.txt": "other\n" });
  expect(await fails(warm("--incremental"))).toContain("FAILED: //:one (incremental: ");
});

it("asks the registry nothing in a .warm run whose child has a lockfile", async () => {
  const lockfile = workspace.path("project/examples/one/MODULE.bazel.lock");
  await workspace.start(["run", "//:one.warm", "--", "--shell"], { input: `cp MODULE.bazel.lock '${lockfile}'\n` })
    .result;
  workspace.write(below("project", realRuleset(sdk, 0, server.bazelrc)));
  server.requests.length = 0;
  await succeeds(warm());
  rmSync(lockfile);
  expect(server.requests).toEqual([]);
});

it("fails a .warm run once a version has been yanked", async () => {
  await succeeds(warm());
  server.files["/registry/modules/rules_license/metadata.json"] = '{"yanked_versions": {"1.0.0": "it eats files"}}';
  expect(await fails(warm())).toContain("it eats files");
});
