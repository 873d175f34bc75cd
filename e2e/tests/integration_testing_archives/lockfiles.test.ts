/** Offline, a child gives the verdict that it would give online. The lockfiles here are written by Bazel itself. */

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { tarGz } from "../../harness/archives.js";
import { caseLog, junitCases, passed } from "../../harness/expectations.js";
import { below, integrity, sha256 } from "../../harness/files.js";
import { buildFile, script, useRepoRule, withSourceTree } from "../../harness/fixtures.js";
import { succeeds } from "../../harness/process.js";
import { serveRegistry } from "../../harness/web-registry.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const server = await serveRegistry(toolbox);
const { files: served } = server;
afterAll(() => server.close());

const PATCH = "--- a/f\n+++ b/f\n@@ -1 +1 @@\n-unpatched\n+patched\n";
const dep = (name, version = "1.0") => `bazel_dep(name = "${name}", version = "${version}")\n`;

async function publish(name, version, { deps = "", source = {} } = {}) {
  const module = `module(name = "${name}", version = "${version}")\n${deps}`;
  const archive = await tarGz({ "MODULE.bazel": module, BUILD: 'exports_files(["f"])', f: "unpatched\n" });
  const folder = `/registry/modules/${name}/${version}`;
  served[`/${name}-${version}.tar.gz`] = archive;
  served[`${folder}/MODULE.bazel`] = module;
  served[`${folder}/patches/fix.patch`] = PATCH;
  served[`${folder}/source.json`] = JSON.stringify({
    url: `${server.url}/${name}-${version}.tar.gz`,
    integrity: integrity(archive),
    patches: { "fix.patch": integrity(PATCH) },
    patch_strip: 1,
    ...source,
  });
}

await publish("lib", "1.0");
await publish("lib", "2.0");
await publish("excluded", "1.0", { deps: dep("lib", "1.0") });
await publish("gone", "1.0");
await publish("from_git", "1.0", { source: { type: "git_repository", remote: "/nowhere", commit: "0" } });
served["/registry/modules/gone/metadata.json"] = '{"yanked_versions": {"1.0": "it eats files"}}';
served["/first/modules/other/1.0/MODULE.bazel"] = "";
served["/data-1.0.tar.gz"] = await tarGz({ BUILD: 'exports_files(["f"])', f: "" });

const project = (module, registry = "registry") => ({
  "MODULE.bazel": module,
  "WORKSPACE.bzlmod": "",
  ".bazelrc": server.bazelrc.replace("/registry\n", `/${registry}\n`),
});
const MODULE = dep("lib", "2.0") + dep("excluded") + dep("from_git");
const DATA = sha256(served["/data-1.0.tar.gz"]);
const withData = (path, checksum = DATA) =>
  `${MODULE}use_repo_rule("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")(name = "data", url = "${server.url}${path}", sha256 = "${checksum}")\n`;
const onDisk = join(toolbox.scratch, "on-disk.tar.gz");
const withFile = (url) =>
  `${MODULE}use_repo_rule("@bazel_tools//tools/build_defs/repo:http.bzl", "http_file")(name = "file", url = "${url}", sha256 = "${DATA}", downloaded_file_path = "data-1.0.tar.gz")\n`;
const BUILD = "bazel build @lib//:f";
const FALLBACK = "resolved its modules from the offline registry";
let outcome;

beforeAll(async () => {
  writeFileSync(onDisk, served["/data-1.0.tar.gz"]);
  const lock = async (module, ...flags) => {
    await succeeds(workspace.reset(project(module)).bazel("build", "@lib//:f", ...flags));
    return { "MODULE.bazel.lock": workspace.read("MODULE.bazel.lock") };
  };
  const locked = await lock(MODULE);
  const lockedYanked = await lock(MODULE + dep("gone"), "--allow_yanked_versions=all");

  const offline = {
    pinned: [
      project(MODULE),
      locked,
      `cp MODULE.bazel.lock before\n${BUILD} --lockfile_mode=error\n${BUILD}\ncmp MODULE.bazel.lock before`,
    ],
    stale: [project(MODULE + dep("gone")), locked, `${BUILD} --lockfile_mode=error --allow_yanked_versions=all`],
    yanked: [project(MODULE + dep("gone")), lockedYanked, BUILD],
    yanked_allowed: [project(MODULE + dep("gone")), lockedYanked, `${BUILD} --allow_yanked_versions=gone@1.0`],
    yanked_unlocked: [project(MODULE + dep("gone")), {}, BUILD],
    wrong_registry: [project(MODULE, "typo"), locked, BUILD],
    unlocked: [project(MODULE), {}, BUILD],
    outgrown: [project(MODULE + dep("gone")), locked, `${BUILD} --allow_yanked_versions=all`],
    lockfile_off: [project(MODULE), locked, `${BUILD} --lockfile_mode=off`],
    crlf: [
      project(MODULE),
      { "MODULE.bazel.lock": locked["MODULE.bazel.lock"].replaceAll("\n", "\r\n") },
      `cp MODULE.bazel.lock before\n${BUILD}\ncmp MODULE.bazel.lock before`,
    ],
    // No lockfile tells that the first registry lacks these modules. Bazel 9 writes no command.log.
    silent_runner: [
      project(MODULE),
      { ...locked, ".bazelrc": `common --registry=${server.url}/first\n${project(MODULE)[".bazelrc"]}` },
      `trap 'rm -f "$BIT_STAGING_DIR"/output/*/command.log' EXIT\n${BUILD} 2>/dev/null`,
    ],
    other_format: [
      project(MODULE),
      { "MODULE.bazel.lock": locked["MODULE.bazel.lock"].replace(/(?<="lockFileVersion": )\d+/, "11") },
      BUILD,
    ],
    output_name: [project(withFile(`${server.url}/data-2.0.tar.gz`)), locked, "bazel build @file//file"],
    file_url: [project(withFile(`file://${onDisk}`)), locked, "bazel build @file//file"],
    known_url: [project(withData("/data-1.0.tar.gz")), locked, "bazel build @data//:f"],
    wrong_url: [project(withData("/data-2.0.tar.gz")), locked, "bazel build @data//:f"],
    rewritten: [
      project(withData("/missing.tar.gz", sha256("missing"))),
      { ...locked, config: "rewrite (.*)/missing.tar.gz $1/mirror/elsewhere.tar.gz\n" },
      "bazel build @data//:f --experimental_downloader_config=config",
    ],
  };
  const connected = {
    excluded: [
      project(MODULE),
      {},
      'bazel build @excluded//:f\ngrep -x patched "$(bazel info output_base)"/external/excluded*/f',
    ],
    other_version: [project(dep("lib", "1.0")), {}, BUILD],
  };
  const rcless = {
    no_rc: [project(MODULE), {}, `echo 'common --no_such_flag' >.bazelrc\nbazel --ignore_all_rc_files query @lib//:f`],
  };

  const suites = { offline: { ...offline, ...rcless }, connected };
  const cases = Object.values(suites).flatMap(Object.entries);
  const calls = Object.entries(suites).map(
    ([name, itsCases]) =>
      `bazel_integration_suite(name = "${name}", bazel_version = "new", cache = "@archives", source_tree = "@sources", test_runner = "runner.sh", tags = ${name === "offline" ? '["block-network"]' : "[]"}, workspace_paths = ${starlark(Object.keys(itsCases))})`,
  );
  workspace.reset(
    withSourceTree(
      toolbox,
      {
        "BUILD.bazel": buildFile(`${calls.join("\n")}
check("linked", bazel_version = "new", cache = "@archives", isolate = False, source_tree = "@sources", tags = ["no-sandbox"], workspace_path = "outgrown")`),
        "linked.sh": script(`
          cd "$BIT_WORKSPACE_DIR"
          sed 's/"lockFileVersion": [0-9]*/"lockFileVersion": 99/' MODULE.bazel.lock >old && cat old >MODULE.bazel.lock
          bazel query @lib//:f --allow_yanked_versions=all
          entry=$(bazel info repository_cache)/content_addressable/sha256/${DATA}/file
          [[ -f $entry && ! -L $entry ]]
        `),
        "first.lock": JSON.stringify({
          registryFileHashes: { [`${server.url}/first/modules/other/1.0/MODULE.bazel`]: sha256("") },
        }),
        "runner.sh": script('cd "$BIT_WORKSPACE_DIR"\nsource ./case.sh\n'),
        ...Object.assign(
          {},
          ...cases.map(([name, [files, more, code]]) =>
            below(`project/${name}`, { ...files, ...more, "case.sh": code }),
          ),
        ),
      },
      useRepoRule("integration_testing_archives"),
      `integration_testing_archives(name = "archives", content = {"${server.url}/data-1.0.tar.gz": "${DATA}", "file://${onDisk}": "${DATA}"}, exclude_modules = ["excluded"], lockfiles = ["//:project/yanked/MODULE.bazel.lock", "//:first.lock"])\n`,
    ),
  );
  outcome = await workspace.test("//:all");
});

function logOf(suite, name, verdict) {
  const log = caseLog(outcome(suite), name);
  expect(junitCases(outcome(suite).xml), log).toContain(`${name}: ${verdict}`);
  return log;
}

it("resolves from the child's own lockfile, with no second registry, and leaves that file as it is", () => {
  expect(logOf("offline", "pinned", "passed")).not.toContain(FALLBACK);
});

it("fails a stale lockfile under --lockfile_mode=error", () => {
  expect(logOf("offline", "stale", "failed")).toContain("Missing checksum for registry file");
});

it("fails a yanked version unless it is allowed, with the child's lockfile or without", () => {
  expect(logOf("offline", "yanked", "failed")).toContain("it eats files");
  expect(logOf("offline", "yanked_unlocked", "failed")).toContain("it eats files");
  logOf("offline", "yanked_allowed", "passed");
});

it("fails a wrong --registry", () => {
  expect(logOf("offline", "wrong_registry", "failed")).toContain(`${server.url}/typo`);
});

it.each(["outgrown", "lockfile_off", "crlf"])("lends the listed pins to a lockfile, without a repeat: %s", (name) => {
  expect(logOf("offline", name, "passed")).not.toMatch(new RegExp(`${FALLBACK}|does not count`));
});

it.each(["unlocked", "silent_runner", "no_rc"])("falls back on the registry on disk, and says so: %s", (name) => {
  expect(logOf("offline", name, "passed")).toContain(FALLBACK);
});

it("takes a lockfile of another Bazel's format for none, without a repeat", () => {
  expect(logOf("offline", "other_format", "passed")).toContain(FALLBACK);
  expect(logOf("offline", "other_format", "passed")).not.toContain("does not count");
});

it("serves a download only for a URL that is known to have it", () => {
  for (const name of ["known_url", "file_url"])
    expect(logOf("offline", name, "passed")).not.toContain("does not count");
  logOf("offline", "output_name", "failed");
  expect(logOf("offline", "wrong_url", "failed")).toContain(`"${server.url}/data-2.0.tar.gz": "${DATA}"`);
});

it("names a missed download as the rule does, though a downloader config rewrote it", () => {
  expect(logOf("offline", "rewritten", "failed")).toContain(`"${server.url}/missing.tar.gz": "${sha256("missing")}"`);
});

it.each(["excluded", "other_version"])("does not keep a child that has a network from a module: %s", (name) => {
  logOf("connected", name, "passed");
});

it("has the patches of a module that comes from git", () => {
  const build = join(workspace.repository("archives"), "BUILD.bazel");
  expect(existsSync(build) && readFileSync(build, "utf8")).toContain("modules/from_git/1.0/patches/fix.patch");
});

it("without a sandbox, leaves the checked-in lockfile and the outer Bazel's downloads untouched", () => {
  expect(passed(outcome("linked"))).toContain(FALLBACK);
  expect(workspace.read("project/outgrown/MODULE.bazel.lock")).toBe(workspace.read("project/pinned/MODULE.bazel.lock"));
});
