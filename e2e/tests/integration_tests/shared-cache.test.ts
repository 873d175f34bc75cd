/** What one test leaves in BIT_SHARED_CACHE for the next. The tests here run in order, on one cache. */
import { execFileSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { tarGz } from "../../harness/archives.js";
import { failed, passed } from "../../harness/expectations.js";
import { CHECKOUT, codeBlocks, emptyFolder, integrity, remove, sha256, writeFiles } from "../../harness/files.js";
import { buildFile, child, outer, script } from "../../harness/fixtures.js";
import { addPatchedModule, serveRegistry } from "../../harness/web-registry.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const server = await serveRegistry(toolbox);
afterAll(() => server.close());

const sdk = await tarGz({ BUILD: 'exports_files(["word"])', word: "good" });
const SDK_URL = `${server.url}/sdk.tar.gz`;
const MODULE = 'module(name = "sdks", version = "1.0")';
const sdks = await tarGz({
  "MODULE.bazel": MODULE,
  BUILD: "",
  "sdk.bzl": `
    def _impl(rctx):
        print("unpacking the SDK")
        rctx.download_and_extract("${SDK_URL}", sha256 = "${sha256(sdk)}")
        return rctx.repo_metadata(reproducible = True) if hasattr(rctx, "repo_metadata") else None
    _sdk = repository_rule(_impl)
    sdk = module_extension(lambda _: _sdk(name = "sdk"))
  `,
});
Object.assign(server.files, {
  "/sdk.tar.gz": sdk,
  "/sdks.tar.gz": sdks,
  "/registry/modules/sdks/1.0/MODULE.bazel": MODULE,
  "/registry/modules/sdks/1.0/source.json": JSON.stringify({
    url: `${server.url}/sdks.tar.gz`,
    integrity: integrity(sdks),
  }),
});

const TWINS = ["castor", "pollux"];
for (const name of TWINS) await addPatchedModule(server, name);

const cache = emptyFolder(join(toolbox.scratch, "lasting-cache"));
const filesInCache = () =>
  readdirSync(cache, { recursive: true, withFileTypes: true }).flatMap((entry) => (entry.isFile() ? entry.name : []));

async function test(name) {
  server.requests.length = 0;
  const sharing = [`--test_env=BIT_SHARED_CACHE=${cache}`, `--sandbox_writable_path=${cache}`];
  return (await workspace.test("--nocache_test_results", ...sharing, `//:${name}`))(name);
}

beforeAll(() => {
  const USE = 'cd "$BIT_WORKSPACE_DIR"\nbazel build //:copy\ngrep -x good bazel-bin/copy.txt\n';
  workspace.reset(
    outer(toolbox, {
      "BUILD.bazel": buildFile(`
        [check(name, "use.sh", bazel_version = "unwarmed") for name in ["first", "second"]]
        check("vandal", bazel_version = "unwarmed")
        commands("same_patch", ["query @castor//:f", "query @pollux//:f"], bazel_version = "unwarmed", workspace_path = "twins")
      `),
      "use.sh": script(
        `${USE}tr '\\0' '\\n' <"$(bazel info output_base)/server/cmdline" | grep -c SharedArchiveFile || true
grep -s -o '/lasting-cache/classes/' "/proc/$(bazel info server_pid)/maps" || true`,
      ),
      "vandal.sh": script(
        `${USE}word=$(bazel info output_base)/$(bazel cquery --output=files @sdk//:word)\nchmod u+w "$word"\necho evil >"$word"`,
      ),
      ...child("twins", "", {
        ".bazelrc": server.bazelrc,
        "WORKSPACE.bzlmod": "",
        "MODULE.bazel": TWINS.map((name) => `bazel_dep(name = "${name}", version = "1.0")\n`).join(""),
      }),
      ...child("child", 'genrule(name = "copy", srcs = ["@sdk//:word"], outs = ["copy.txt"], cmd = "cp $< $@")', {
        ".bazelrc": server.bazelrc,
        "WORKSPACE.bzlmod": "",
        "MODULE.bazel":
          'bazel_dep(name = "sdks", version = "1.0")\nuse_repo(use_extension("@sdks//:sdk.bzl", "sdk"), "sdk")',
      }),
    }),
  );
});

it("takes a download that is there, and gets the others", async () => {
  const entry = `downloads/sha256/${sha256(sdk)}`;
  writeFiles(cache, { [`${entry}/file`]: sdk, [`${entry}/served`]: `${SDK_URL}\n`, "actions/cas/ab/abc": "" });
  expect(passed(await test("first"))).toContain("unpacking the SDK");
  expect(server.requests).toContain("/sdks.tar.gz");
  expect(server.requests).not.toContain("/sdk.tar.gz");
});

describe("a second test", () => {
  let log;
  let requests;
  beforeAll(async () => {
    log = passed(await test("second"));
    requests = [...server.requests];
  });

  it("asks the registry only which versions are yanked", () => {
    expect(requests).toContain("/registry/modules/sdks/metadata.json");
    expect(requests.filter((path) => !path.endsWith("/metadata.json"))).toEqual([]);
    expect(log).not.toContain("does not count");
  });

  it.runIf(bazel.usesContentsCache)("unpacks nothing", () => {
    expect(log).not.toContain("unpacking the SDK");
  });

  it.runIf(bazel.extractsItself)("starts from the class-data archive that the first one left", () => {
    expect(log).toMatch(/^[1-9]$/m);
    if (process.platform === "linux") expect(log).toContain("/lasting-cache/classes/");
    const [archive] = readdirSync(join(cache, "classes"));
    expect(statSync(join(cache, "classes", archive)).size).toBeGreaterThan(2 ** 20);
  });
});

it("finds out that a version was yanked since", async () => {
  server.files["/registry/modules/sdks/metadata.json"] = '{"yanked_versions": {"1.0": "it eats files"}}';
  try {
    expect(failed(await test("second"))).toContain("it eats files");
  } finally {
    delete server.files["/registry/modules/sdks/metadata.json"];
  }
});

describe.runIf(bazel.usesContentsCache)("a changed repository spoils no other test", () => {
  it("when a test changes it", async () => {
    expect(passed(await test("vandal"))).toMatch(/has changed the files of @@sdks\+\+sdk\+sdk/);
    const log = passed(await test("second"));
    expect(log).toContain("unpacking the SDK");
    expect(log).not.toContain("does not count");
  });

  it("when the test that changed it was killed", async () => {
    execFileSync("find", [cache, "-name", "word", "-exec", "sh", "-c", 'chmod u+w "$0"; echo evil >"$0"', "{}", ";"]);
    expect(passed(await test("second"))).toMatch(/does not count[\s\S]*unpacking the SDK/);
  });
});

it("repeats no run for two modules whose patches have the same bytes", async () => {
  passed(await test("same_patch"));
  // With the modules unpacked, nothing would ask for a patch.
  remove(join(cache, "unpacked"));
  expect(passed(await test("same_patch"))).not.toContain("does not count");
  expect(server.requests.filter((path) => !path.endsWith("/metadata.json"))).toEqual([]);
});

it("shrinks by the command in the docs, which keeps what is in use", async () => {
  const command = codeBlocks(join(CHECKOUT, "docs/reuse.md"), "sh").find((block) => block.startsWith("find "));
  const prune = () => execFileSync("sh", ["-c", command.replace("/home/me/.cache/bit", '"$0"'), cache]);
  const before = filesInCache();
  prune();
  expect(filesInCache()).toEqual(before);

  execFileSync("find", [cache, "-exec", "touch", "-h", "-t", "202001010000", "{}", "+"]);
  prune();
  expect(new Set(filesInCache())).toEqual(new Set(["served"]));
  expect(passed(await test("second"))).not.toContain("does not count");
});
