/** The release that began both formats writes a recording and a shared cache, and today's ruleset uses them. */
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { tarGz } from "../../harness/archives.js";
import { caseLog, junitCases } from "../../harness/expectations.js";
import { below, emptyFolder, sha256 } from "../../harness/files.js";
import { moduleFile, outer, PACKAGE, useRepoRule } from "../../harness/fixtures.js";
import { succeeds } from "../../harness/process.js";
import { serveRegistry } from "../../harness/web-registry.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const server = await serveRegistry(toolbox);
afterAll(() => server.close());
const sdk = await tarGz({ BUILD: 'exports_files(["word"])', word: "good" });
server.files["/sdk.tar.gz"] = sdk;

const cache = emptyFolder(join(toolbox.scratch, "earlier-cache"));
const SHARING = [`--test_env=BIT_SHARED_CACHE=${cache}`, `--sandbox_writable_path=${cache}`];
const stored = () => readdirSync(cache, { recursive: true });

const moduleWith = (ruleset) =>
  moduleFile(
    { ...toolbox, ruleset },
    useRepoRule("integration_testing_archives"),
    'integration_testing_archives(name = "archives", recorded = "//:downloads.json")\n',
  );
const childOf = (path) => ({
  "MODULE.bazel": `use_repo_rule("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")(name = "sdk", url = "${server.url}${path}", sha256 = "${sha256(sdk)}")`,
  "WORKSPACE.bzlmod": "",
  ".bazelrc": server.bazelrc,
});

let storedByRelease;
beforeAll(async () => {
  // The archive is that commit's `rules_out`.
  const released = emptyFolder(join(toolbox.scratch, "earlier-ruleset"));
  execFileSync("tar", ["-xzf", join(import.meta.dirname, "ruleset-60f330e.tar.gz"), "-C", released]);
  const common = 'bazel_version = "unwarmed", test_runner = ":runner"';
  workspace.reset(
    outer(toolbox, {
      "MODULE.bazel": moduleWith(released),
      "BUILD.bazel": `
        load("${PACKAGE}:defs.bzl", "bazel_integration_suite", "default_test_runner")
        default_test_runner(name = "runner", bazel_cmds = ["query @sdk//:word"])
        bazel_integration_suite(name = "recording", workspace_paths = ["right"], cache = "@archives", ${common})
        bazel_integration_suite(name = "recorded", workspace_paths = ["right", "wrong"], cache = "@archives", tags = ["block-network"], ${common})
        # Untuned, it spends no time on a class-data archive.
        bazel_integration_suite(name = "shared", workspace_paths = ["right", "wrong"], tune = False, ${common})
      `,
      ...below("right", childOf("/sdk.tar.gz")),
      ...below("wrong", childOf("/typo/sdk.tar.gz")),
    }),
  );
  await succeeds(workspace.bazel("run", "@archives//:record", "--", ...SHARING, "//:recording"));
  storedByRelease = stored();
  workspace.write({ "MODULE.bazel": moduleWith(toolbox.ruleset) });
});

function expectOnlyTheRightUrlServed(outcome) {
  expect(junitCases(outcome.xml), outcome.log).toEqual(["right: passed", "wrong: failed"]);
  expect(caseLog(outcome, "right")).not.toContain("does not count");
  expect(caseLog(outcome, "wrong")).toContain(`Error downloading [${server.url}/typo/sdk.tar.gz]`);
}

it("its recording serves a child that has no network", async () => {
  const recording = workspace.read("downloads.json");
  expectOnlyTheRightUrlServed((await workspace.test("//:recorded"))("recorded"));
  expect(workspace.read("downloads.json")).toBe(recording);
});

it("its shared cache serves what it has, and loses nothing", async () => {
  expect(storedByRelease).toContain(`downloads/sha256/${sha256(sdk)}/file`);
  server.requests.length = 0;
  expectOnlyTheRightUrlServed((await workspace.test(...SHARING, "//:shared"))("shared"));
  expect(server.requests).not.toContain("/sdk.tar.gz");
  expect(stored()).toEqual(expect.arrayContaining(storedByRelease));
});
