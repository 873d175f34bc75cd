/** One recording of several kinds of test, which then run with the server stopped. */

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { tarGz } from "../../harness/archives.js";
import { caseLog, failed, junitCases, passed } from "../../harness/expectations.js";
import { below, emptyFolder, integrity, sha256, utf16, writeFiles } from "../../harness/files.js";
import {
  buildFile,
  DEPEND_ON_SHELL,
  MODULE,
  PACKAGE,
  script,
  useRepoRule,
  withSourceTree,
} from "../../harness/fixtures.js";
import { fails, succeeds } from "../../harness/process.js";
import { realRuleset, sdkArchive } from "../../harness/real-ruleset.js";
import { posingAs, standInFor } from "../../harness/stand-ins.js";
import { addPatchedModule, serveRegistry } from "../../harness/web-registry.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";
import { findWorkspaceBazels, WORKSPACE_MODE, workspaceBazelrc } from "../../harness/workspace-mode.js";

const workspace = new Workspace(toolbox);
const server = await serveRegistry(toolbox);
const { files: served } = server;
afterAll(() => server.close());

const url = (path) => server.url + path;
const digest = (path) => sha256(served[path]);
const dep = (name) => `bazel_dep(name = "${name}", version = "1.0")\n`;

for (const name of ["lib", "unused", "gone"]) await addPatchedModule(server, name);
served["/registry/modules/gone/metadata.json"] = '{"yanked_versions": {"1.0": "it \\"eats\\" files"}}';
served["/registry/modules/broken/1.0/MODULE.bazel"] = `module(name = "broken", version = "1.0")\n${dep("absent")}`;
served["/sdk-1.0.tar.gz"] = await sdkArchive(10, 1);
for (const name of ["configured", "data", "own-id", "old", "scenario", "released", "loose", "signed", "listed"]) {
  served[`/${name}.tar.gz`] = await tarGz({ BUILD: 'exports_files(["f"])', f: name });
}
served["/signed.tar.gz?token=hunter2"] = served["/signed.tar.gz"];
for (const name of ["index", "one", "two"]) served[`/${name}.txt`] = `${name}\n`;

const HTTP = "@bazel_tools//tools/build_defs/repo:http.bzl";
const USE_HTTP = `http_archive = use_repo_rule("${HTTP}", "http_archive")\n`;
const archive = (name, path, more = `sha256 = "${digest(path)}"`) =>
  `http_archive(name = "${name}", urls = ["${url(path)}"], ${more})\n`;
const project = (module, code, more = {}) => ({
  "MODULE.bazel": USE_HTTP + module,
  "WORKSPACE.bzlmod": "",
  BUILD: "",
  ".bazelrc": `common --registry=${url("/empty")}\n${server.bazelrc}`,
  "case.sh": code,
  ...more,
});
const BUILD_LIB = "bazel build @lib//:f";
const DATA = digest("/data.tar.gz");
const OLD_BY_SHA512 = `integrity = "${integrity(served["/old.tar.gz"], "sha512")}"`;
const gitRemote = join(toolbox.scratch, "recorded-remote");

/** Starts a call, and leaves it in an action that ends once the file `go` is there. */
const START_A_CALL = `
echo "genrule(name = 'waits', outs = ['o'], tags = ['no-sandbox'], cmd = 'touch $PWD/started \\$@; until [ -e $PWD/go ]; do sleep 0.1; done')" >BUILD
bazel build //:waits --lockfile_mode=off &
first=$!
until [[ -e started ]]; do kill -0 $first; sleep 0.1; done`;

const RECORDED = {
  no_lockfile: project(
    dep("lib") + dep("unused"),
    `${BUILD_LIB}\ngrep -x patched "$(bazel info output_base)"/external/lib*/f\n${BUILD_LIB} --lockfile_mode=error
! grep -e gone -e invalid MODULE.bazel.lock || false`,
  ),
  lockfile_off: project(
    dep("lib") + dep("gone"),
    `${BUILD_LIB} --lockfile_mode=off --allow_yanked_versions=all\n[[ ! -e MODULE.bazel.lock ]]`,
  ),
  outgrown: project("", `bazel query :all\necho '${dep("lib")}' >>MODULE.bazel\n${BUILD_LIB}`),
  one_line: project(
    "",
    `bazel query :all\ntr -d '\\n' <MODULE.bazel.lock >line\nmv line MODULE.bazel.lock
echo '${dep("lib")}' >>MODULE.bazel\n${BUILD_LIB}`,
  ),
  // The second call's server is still starting when the first call ends.
  overlapping: project(
    dep("lib"),
    `${START_A_CALL}
bazel "--output_base=$TEST_TMPDIR/second" query @lib//:f --lockfile_mode=off 2> >(tee second >&2) &
second=$!
until grep -qs Starting second; do kill -0 $second; sleep 0.05; done
touch go\nwait $first\nwait $second\n[[ ! -e MODULE.bazel.lock ]]`,
  ),
  // A server that lived on would write the lockfile once its action ends.
  killed_launcher: project(
    dep("lib"),
    `${START_A_CALL}
children=$(pgrep -P $first)\nkill -KILL $first
for _ in {1..100}; do kill -0 $children 2>/dev/null || break; sleep 0.1; done
touch go\n! kill -0 $children || false\n[[ ! -e MODULE.bazel.lock ]]
${BUILD_LIB} --lockfile_mode=off\n[[ ! -e MODULE.bazel.lock ]]`,
  ),
  // It has the examples' modules too, so that the suite alone reads every registry file.
  cache_in_config: project(
    DEPEND_ON_SHELL + archive("configured", "/configured.tar.gz"),
    'echo "common:ci --repository_cache=$TEST_TMPDIR/own" >>.bazelrc\nbazel query --config=ci @configured//:f',
  ),
  rules: project(
    `use_repo(use_extension("//:e.bzl", "e"), "made")\n${archive("own", "/own-id.tar.gz", `sha256 = "${digest("/own-id.tar.gz")}", canonical_id = "mine"`)}
http_archive(name = "data", urls = ["${url("/dead/data.tar.gz")}", "${url("/data.tar.gz").replace("//", "//me:hunter2@")}"], sha256 = "${DATA}")`,
    "bazel build @made//:all @own//:f @data//:f",
    {
      "e.bzl": `
        made = repository_rule(lambda rctx: rctx.file("BUILD"))
        def _impl(mctx):
            mctx.download("${url("/index.txt")}", "index", integrity = "${integrity(served["/index.txt"], "sha512")}")
            made(name = "made")
        e = module_extension(_impl)
      `,
    },
  ),
};

/** Bazel wants https for a download with no checksum, so a downloader config sends those to the server. */
const UNSERVABLE = project(
  `http_archive(name = "loose", url = "https://loose.invalid/loose.tar.gz")
http_archive(name = "rewritten", url = "http://127.0.0.1:${new URL(server.url).port}/for-the-child/listed.tar.gz", sha256 = "${digest("/listed.tar.gz")}")
${archive("signed", "/signed.tar.gz?token=hunter2", `type = "tar.gz", sha256 = "${digest("/signed.tar.gz")}"`)}
use_repo_rule("@bazel_tools//tools/build_defs/repo:git.bzl", "git_repository")(name = "from_git", remote = "${gitRemote}", branch = "main")
use_repo_rule("//:r.bzl", "by_hand")(name = "by_hand")`,
  `bazel build --experimental_downloader_config=config @loose//:f @rewritten//:f @signed//:f @from_git//:all @by_hand//:all
echo '${dep("broken")}' >MODULE.bazel\n! bazel query :all || false`,
  {
    config: `rewrite loose.invalid/(.*) ${server.url}/$1\nrewrite (.*)/for-the-child/(.*) $1/$2\n`,
    "r.bzl": `
      def _impl(rctx):
          [rctx.download("https://loose.invalid/" + name, name) for name in ["one.txt", "two.txt"]]
          rctx.execute(["sh", "-c", "echo; curl --version hunter2"])
          rctx.file("BUILD")
      by_hand = repository_rule(_impl)
    `,
  },
);

/** Each fails online too. */
const WRONG = {
  wrong_url: project(archive("data", "/other/data.tar.gz", `sha256 = "${DATA}"`), "bazel build @data//:f"),
  other_algorithm: project(archive("old", "/other/old.tar.gz", OLD_BY_SHA512), "bazel query @old//:f"),
  start_of_failed_url: project(
    archive("data", "/other/data.tar.gz", `sha256 = "${DATA}"`) +
      archive("sig", "/other/data.tar.gz.sig", `type = "tar.gz", sha256 = "${sha256("sig")}"`),
    "bazel query --keep_going '@sig//:f + @data//:f' >found || true\ngrep data found",
  ),
  dead_mirror: project(archive("data", "/dead/data.tar.gz", `sha256 = "${DATA}"`), "bazel build @data//:f"),
  stale: project("", `bazel query :all\necho '${dep("lib")}' >>MODULE.bazel\n${BUILD_LIB} --lockfile_mode=error`),
  yanked: project(dep("lib") + dep("gone"), BUILD_LIB),
  wrong_registry: project(dep("lib"), BUILD_LIB, { ".bazelrc": `common --registry=${url("/typo")}\n` }),
};

const CASES = { ...RECORDED, unservable: UNSERVABLE, ...WRONG };
const OFFLINE = `cache = "@archives", tags = ["manual", "block-network"]`;
const OF_BAZEL = /\/modules\/(\w+)\/\1\.tar\.gz/;
const FILE = "offline/downloads.json";
const STALE = JSON.stringify({ formatVersion: 1, downloads: [{ urls: [url("/stale.zip")], sha256: sha256("") }] });
const OLD_WORKSPACE = `load("${HTTP}", "http_archive")\n${archive("old", "/old.tar.gz")}`;
const ONLY_RIGHT = `--test_env=LEAVE_OUT=${Object.keys(WRONG).join(" ")}`;
// So each recording after the first finds its downloads in a cache.
const shared = emptyFolder(join(toolbox.scratch, "recording-cache"));
const SHARING = [`--test_env=BIT_SHARED_CACHE=${shared}`, `--sandbox_writable_path=${shared}`];
const record = (...args) => workspace.bazel("run", "@archives//:record", "--", ...SHARING, ...args);
let output;
let text;

beforeAll(async () => {
  writeFiles(gitRemote, { BUILD: "" });
  const git = ["-c", "user.name=t", "-c", "user.email=t@example.com"];
  for (const line of ["init -q -b main", "add .", "commit -q -m m"]) {
    execFileSync("git", [...git, ...line.split(" ")], { cwd: gitRemote });
  }
  const sdk = { url: url("/sdk-1.0.tar.gz"), sha256: digest("/sdk-1.0.tar.gz") };
  workspace.reset(
    withSourceTree(
      toolbox,
      {
        "offline/BUILD.bazel": buildFile(`
          load("@rules_shell//shell:sh_test.bzl", "sh_test")
          load("@sources//:defs.bzl", "source_tree")

          bazel_integration_suite(
              name = "suite",
              bazel_version = "new",
              source_tree = "@sources",
              test_runner = "runner.sh",
              workspace_paths = ["cases/" + name for name in ${starlark(Object.keys(CASES))}],
              ${OFFLINE}
          )
          bazel_example_tests(name = "examples", bazel_versions = ["new"], source_tree = source_tree, suite = True, ${OFFLINE})
          bazel_release_test(name = "release", archive = "m.tar.gz", bazel_version = "new", module = "m", ${OFFLINE})
          bazel_scenario_test(
              name = "on_old",
              bazel_version = "old",
              cases = {"builds": [step.bazel("query @old//:f")]},
              files = {"WORKSPACE": ${starlark(OLD_WORKSPACE)}},
              ${OFFLINE}
          )
          bazel_scenario_test(
              name = "scenario",
              bazel_version = "new",
              cases = {"builds": [step.bazel("query @scenario//:f")]},
              files = {"MODULE.bazel": ${starlark(USE_HTTP + archive("scenario", "/scenario.tar.gz"))}, ".bazelrc": ${starlark(server.bazelrc)}},
              ${OFFLINE}
          )
          test_suite(name = "just_scenario", tags = ["manual"], tests = [":scenario"])
          sh_test(name = "no_integration_test", srcs = ["fails.sh"])
        `),
        "later/BUILD.bazel": buildFile(`
          [bazel_scenario_test(
              name = name,
              cases = {"builds": [step.bazel("query @scenario//:f")]},
              files = {"MODULE.bazel": ${starlark(USE_HTTP + archive("scenario", "/scenario.tar.gz"))}, ".bazelrc": ${starlark(server.bazelrc)}},
              ${OFFLINE},
              bazel_version = version,
              bazel_binary = binary,
          ) for name, version, binary in [("declared", "later", None), ("own", None, "bazel"), ("patch_release", None, "next_patch")]]
          bazel_integration_test(name = "killed", bazel_binary = "stalls", test_runner = "killed.sh", ${OFFLINE})
        `),
        "later/bazel": posingAs(toolbox.bazel, "8.8.0"),
        "later/next_patch": posingAs(bazel, bazel.version.replace(/\d+$/, "99")),
        "later/stalls": `${standInFor(toolbox.bazel.version)}case "$*" in *" query "*) echo $$ >client; exec sleep 60 ;; esac\n`,
        "later/killed.sh": script(`
          cd "$BIT_WORKSPACE_DIR"
          touch MODULE.bazel
          bazel query //... &
          until [[ -s client ]]; do sleep 0.1; done
          grep -c registry.invalid MODULE.bazel.lock
          kill -KILL $!
          for _ in {1..50}; do if kill -0 "$(<client)" || [[ -e MODULE.bazel.lock ]]; then sleep 0.1; else exit 0; fi; done
          false
        `),
        "offline/fails.sh": "#!/bin/sh\nexit 1\n",
        "offline/runner.sh": script(`
          cd "$BIT_WORKSPACE_DIR"
          if [[ " $LEAVE_OUT " == *" \${BIT_SUITE_CASE#*/} "* ]]; then exit; fi
          source ./case.sh
        `),
        "offline/m.tar.gz": await tarGz({
          "MODULE.bazel": `module(name = "m")\n${USE_HTTP}${archive("released", "/released.tar.gz")}`,
          BUILD: 'alias(name = "f", actual = "@released//:f")',
        }),
        [FILE]: STALE,
        ...below("project", realRuleset(sdk, 0, server.bazelrc)),
        ...Object.assign({}, ...Object.entries(CASES).map(([name, files]) => below(`project/cases/${name}`, files))),
      },
      useRepoRule("integration_testing_archives"),
      `integration_testing_archives(name = "archives", recorded = "//offline:downloads.json")\n`,
      'bazel_binaries.local(name = "later", path = "later/bazel")\n',
    ),
  );
  ({ output } = await succeeds(record("//offline/...", ONLY_RIGHT)));
  text = workspace.read(FILE);
});

describe("the recording", () => {
  it("has what was fetched, and no archive of a module that was only resolved", () => {
    const { formatVersion, downloads } = JSON.parse(text);
    const single = [
      "/lib.tar.gz",
      "/old.tar.gz",
      "/own-id.tar.gz",
      "/registry/modules/lib/1.0/overlay/BUILD",
      "/registry/modules/lib/1.0/patches/fix.patch",
      "/released.tar.gz",
      "/scenario.tar.gz",
      "/sdk-1.0.tar.gz",
    ];
    expect(formatVersion).toBe(1);
    expect(downloads.filter(({ urls }) => urls[0].startsWith(server.url) && !OF_BAZEL.test(urls[0]))).toEqual([
      { urls: [url("/configured.tar.gz")], sha256: digest("/configured.tar.gz") },
      { urls: [url("/dead/data.tar.gz"), url("/data.tar.gz")], sha256: DATA },
      { urls: [url("/index.txt")], sha512: expect.stringMatching(/^[0-9a-f]{128}$/) },
      ...single.map((path) => ({ urls: [url(path)], sha256: digest(path) })),
    ]);
  });

  it("has the registry files, also those that a registry lacks or that were read under --lockfile_mode=off", () => {
    const { registryFiles, yankedVersions } = JSON.parse(text);
    for (const path of ["unused", "gone"].map((name) => `/registry/modules/${name}/1.0/source.json`)) {
      expect(registryFiles[url(path)]).toBe(digest(path));
    }
    expect(registryFiles[url("/empty/modules/lib/1.0/MODULE.bazel")]).toBe("not found");
    expect(yankedVersions).toEqual({ "gone@1.0": 'it "eats" files' });
  });

  it("has no credential and no path, and neither has the list at the end", () => {
    expect(text).not.toMatch(/hunter2|file:/);
    expect(text).not.toContain(toolbox.scratch);
    expect(output.slice(output.indexOf("Recorded in"))).not.toContain("hunter2");
  });

  it("was made without downloading the entries that it replaced", () => {
    expect(server.requests).not.toContain("/stale.zip");
  });

  it("was made on the server that the user started", () => {
    expect(output.slice(output.indexOf("Running command line"))).not.toMatch(/Starting local Bazel|needs to be killed/);
  });

  it("ends with what cannot be served offline", () => {
    const list = output.split("These cannot be served offline:\n")[1]?.trimEnd().split("\n");
    const had = (path) => `${path} has no checksum. Give it sha256 = "${digest(path)}", which it had.`;
    expect(list?.map((line) => line.replace(/^ *@@\S*[~+]/, ""))).toEqual([
      expect.stringContaining("//offline:suite: a command failed while it resolved modules"),
      `by_hand: https://loose.invalid${had("/one.txt")}`,
      `by_hand: https://loose.invalid${had("/two.txt")}`,
      expect.stringMatching(/^by_hand: its rule ran curl/),
      expect.stringMatching(/^from_git: it comes from git.*Use http_archive/),
      `loose: https://loose.invalid${had("/loose.tar.gz")}`,
      expect.stringContaining(`rewritten: the outer Bazel could not download ${url("/for-the-child/listed.tar.gz")}`),
      expect.stringContaining(`signed: ${url("/signed.tar.gz")}?... has a credential`),
    ]);
  });
});

describe("recording again", () => {
  it("keeps the other tests' entries with --add, and takes a test_suite", async () => {
    await succeeds(record("--add", "//offline:just_scenario"));
    expect(workspace.read(FILE)).toBe(text);
  });

  it("keeps the entries of both of two runs with --add at once", async () => {
    workspace.write({ [FILE]: JSON.stringify({ formatVersion: 1, downloads: [] }) });
    try {
      await Promise.all(["scenario", "on_old"].map((name) => succeeds(record("--add", `//offline:${name}`))));
      for (const path of ["/scenario.tar.gz", "/old.tar.gz"]) expect(workspace.read(FILE)).toContain(url(path));
    } finally {
      workspace.write({ [FILE]: text });
    }
  });

  it("fails with --strict when an entry cannot be downloaded, and leaves the file as it was", async () => {
    const others = `--test_env=LEAVE_OUT=${Object.keys({ ...RECORDED, ...WRONG }).join(" ")}`;
    const errors = await fails(record("--strict", "//offline:suite", others));
    expect(errors).toContain("rewritten: the outer Bazel could not download");
    expect(workspace.read(FILE)).toBe(text);
  });

  it("leaves the file as it was when a test fails", async () => {
    const failing = ["//offline:just_scenario", "//offline:no_integration_test"];
    expect(await fails(record(...failing))).toMatch(/a test failed.* offline\/downloads.json is as it was/);
    expect(workspace.read(FILE)).toBe(text);
  });

  it("names the line of each mistake in the file, and still builds the tool", async () => {
    const lines = text.split("\n");
    const states = {
      conflict: [
        [...lines.slice(0, 3), "<<<<<<< HEAD", ...lines.slice(3)].join("\n"),
        /conflict.json:4: .*merge conflict/,
      ],
      checksum: [
        text.replace(DATA, "abc"),
        new RegExp(`checksum.json:${lines.findIndex((line) => line.includes(DATA)) + 1}: .*malformed checksum "abc"`),
      ],
      later: [text.replace('"formatVersion": 1', '"formatVersion": 2'), /later.json:2: formatVersion 2 is later/],
      gone: [STALE, /gone.json has entries that cannot be downloaded.*\n.*unavailable: .*stale.zip/],
    };
    const names = Object.keys(states);
    const module = workspace.read("MODULE.bazel");
    for (const [name, [content]] of Object.entries(states)) {
      workspace.write({ [`${name}.json`]: content });
      workspace.append(
        "MODULE.bazel",
        `integration_testing_archives(name = "${name}", recorded = "//:${name}.json")\n`,
      );
    }
    // A computed label gets no repository of its own for the downloads.
    workspace.write({ "wide.json": utf16(text.replaceAll("\n", "\r\n")) });
    workspace.append(
      "MODULE.bazel",
      `[integration_testing_archives(name = n, recorded = "//:%s.json" % n, content = {"${url("/one.txt")}": "${digest("/one.txt")}"}) for n in ["wide", "missing"]]\n`,
    );
    try {
      const bare = "--repo_env=PATH=/nonexistent";
      await succeeds(workspace.bazel("build", ...names.map((name) => `@${name}//:record`)));
      expect(server.requests).not.toContain("/stale.zip");
      const errors = await fails(workspace.bazel("build", "--keep_going", ...names.map((name) => `@${name}`)));
      for (const [, message] of Object.values(states)) expect(errors).toMatch(message);
      expect(errors).toContain("bazel run @conflict//:record -- TARGETS");
      const { stdout } = await succeeds(workspace.bazel("query", bare, "deps(@wide + @missing, 1)"));
      expect(stdout).toContain(`@wide//:recorded/sha256/${DATA}`);
    } finally {
      workspace.write({ "MODULE.bazel": module });
    }
  });

  it("reads the file from a WORKSPACE, or nothing of it on request", async () => {
    for (const outer of await findWorkspaceBazels(toolbox)) {
      const other = new Workspace(toolbox, { outer }).reset({
        ".bazelrc": workspaceBazelrc(toolbox, outer),
        "BUILD.bazel": "",
        "downloads.json": text,
        WORKSPACE: `
          local_repository(name = "${MODULE}", path = ${starlark(toolbox.ruleset)})
          load("${PACKAGE}:repo_defs.bzl", "integration_testing_archives")
          integration_testing_archives(name = "archives", recorded = "//:downloads.json")
        `,
      });
      const files = async (...flags) =>
        (await succeeds(other.bazel("query", ...WORKSPACE_MODE, ...flags, "labels(recorded_files, @archives)"))).stdout;
      expect(await files()).toContain(DATA);
      expect(await files("--repo_env=BIT_RECORDING=1")).toBe("");
    }
  });

  it("mends a broken file, with the same bytes for the same tests", async () => {
    workspace.write({ [FILE]: `<<<<<<< HEAD\n${text}` });
    try {
      await succeeds(record("//offline:suite", ONLY_RIGHT));
      const mended = workspace.read(FILE);
      const ofOtherTests = /\/(old|released|scenario|sdk-1.0)\.tar\.gz/;
      // Other tests fetch more of Bazel's own modules, and some of them from the default registry.
      const isOwn = (line) => !ofOtherTests.test(line) && !line.includes(bazel.registry) && !OF_BAZEL.test(line);
      const ownLines = (file) => file.split(/,?\n/).filter(isOwn);
      expect(mended).not.toMatch(ofOtherTests);
      expect(ownLines(mended)).toEqual(ownLines(text));
    } finally {
      workspace.write({ [FILE]: text });
    }
  });
});

describe("with the server stopped", () => {
  const OTHERS = ["examples_bazel_new", "release", "scenario", "on_old"].map((name) => `//offline:${name}`);
  // A version that was not recorded, and of whose lockfile no table could know.
  OTHERS.push("//later:declared", "//later:own", "//later:patch_release");
  let outcome;
  beforeAll(async () => {
    await server.close();
    // Bazel's retries alone would take each of four cases 80 s.
    const flags = ["--test_env=LEAVE_OUT=unservable", "--test_timeout=240"];
    outcome = await workspace.test(...flags, "//offline:suite", "//later:killed", ...OTHERS);
  });
  const logOf = (name, verdict) => {
    const log = caseLog(outcome("//offline:suite"), name);
    expect(junitCases(outcome("//offline:suite").xml), log).toContain(`${name}: ${verdict}`);
    return log;
  };

  it.each(Object.keys(RECORDED))("the case %s passes at its first try", (name) => {
    expect(logOf(`cases/${name}`, "passed")).not.toContain("does not count");
  });

  it.each(OTHERS)("%s passes at its first try", (label) => {
    expect(passed(outcome(label))).not.toContain("does not count");
  });

  it.each([
    ["wrong_url", `Error downloading [${url("/other/data.tar.gz")}]`],
    ["other_algorithm", `Error downloading [${url("/other/old.tar.gz")}]`],
    ["start_of_failed_url", `Error downloading [${url("/other/data.tar.gz")}]`],
    ["dead_mirror", `Error downloading [${url("/dead/data.tar.gz")}]`],
    ["stale", "Missing checksum for registry file"],
    ["yanked", 'it "eats" files'],
    ["wrong_registry", url("/typo")],
  ])("%s fails as it would online", (name, message) => {
    expect(logOf(`cases/${name}`, "failed")).toContain(message);
  });

  it("a launcher that is killed takes its client and its pins with it", () => {
    passed(outcome("//later:killed"));
  });

  it("ends the log with the command that records what was missed", () => {
    expect(failed(outcome("//offline:suite"))).toMatch(
      /\n {2}bazel run @archives\/\/:record -- --add \/\/offline:suite\n$/,
    );
  });
});
