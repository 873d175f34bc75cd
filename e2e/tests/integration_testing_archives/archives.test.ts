import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { tarGz } from "../../harness/archives.js";
import { failed, passed } from "../../harness/expectations.js";
import { integrity, sha256, utf16 } from "../../harness/files.js";
import { buildFile, child, moduleFile, outer, script, useRepoRule } from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { fails, succeeds } from "../../harness/process.js";
import { posingAs } from "../../harness/stand-ins.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

const archive = (text, more = {}) => tarGz({ "BUILD.bazel": 'exports_files(["f"])\n', f: `${text}\n`, ...more });
const PATCH = "--- a/f\n+++ b/f\n@@ -1 +1 @@\n-unpatched\n+patched module\n";
const served = {
  "/one/same.tar.gz": await archive("first of one name"),
  "/two/same.tar.gz": await archive("second of one name"),
  "/several.tar.gz": await archive("several urls"),
  "/one/own-id.tar.gz": await archive("own id one"),
  "/two/own-id.tar.gz": await archive("own id two"),
  "/file.txt?raw=1": "http file\n",
  "/plain.txt": "plain download\n",
  "/unlisted.tar.gz": await archive("unlisted"),
  "/lib.tar.gz": await archive("unpatched", { "MODULE.bazel": 'module(name = "lib", version = "1.0")' }),
  "/registry/bazel_registry.json": "{}",
  "/registry/modules/lib/1.0/MODULE.bazel":
    'module(name = "lib", version = "1.0")\nbazel_dep(name = "unused", version = "1.0")',
  "/registry/modules/lib/1.0/patches/fix.patch": PATCH,
  "/registry/modules/unused/1.0/MODULE.bazel": 'module(name = "unused", version = "1.0")',
};
let inFlight = 0;
let mostInFlight = 0;
let firstRequest;
const server = await serve(async (path) => {
  if (!path.startsWith("/registry")) {
    mostInFlight = Math.max(mostInFlight, ++inFlight);
    firstRequest ??= Date.now();
    // The first answers wait for company, which downloads made one by one would never bring.
    while (mostInFlight <= 2 && Date.now() < firstRequest + 8000) await sleep(20);
    inFlight--;
  }
  return served[path];
});
const url = (path) => server.url + path;
const digest = (path) => sha256(served[path]);
served["/registry/modules/lib/1.0/source.json"] = JSON.stringify({
  url: url("/lib.tar.gz"),
  integrity: integrity(served["/lib.tar.gz"]),
  patches: { "fix.patch": integrity(PATCH) },
  patch_strip: 1,
});
served["/registry/modules/unused/1.0/source.json"] = JSON.stringify({
  url: url("/never-served.tar.gz"),
  integrity: integrity(""),
});
afterAll(() => server.close());

const withArchives = (...calls) =>
  moduleFile(
    toolbox,
    useRepoRule("integration_testing_archives"),
    ...calls.map((attrs) => `integration_testing_archives(${attrs})\n`),
  );

describe("with the network blocked", () => {
  const http = (name, path, more = "") =>
    `http_archive(name = "${name}", urls = ["${url(path)}"], sha256 = "${digest(path)}", ${more})`;
  const REPOSITORIES = [
    http("one", "/one/same.tar.gz"),
    http("two", "/two/same.tar.gz"),
    `http_archive(name = "several", urls = ["${url("/a/renamed.tar.gz")}", "${url("/several.tar.gz")}"], sha256 = "${digest("/several.tar.gz")}")`,
    http("own_one", "/one/own-id.tar.gz", 'canonical_id = "mine"'),
    http("own_two", "/two/own-id.tar.gz", 'canonical_id = "mine"'),
    `http_file(name = "file", urls = ["${url("/file.txt?raw=1")}"], sha256 = "${digest("/file.txt?raw=1")}")`,
    'plain(name = "plain")',
    http("unlisted", "/unlisted.tar.gz"),
  ].join("\n");
  const content = {
    ...Object.fromEntries(
      ["/one/same.tar.gz", "/one/own-id.tar.gz", "/two/own-id.tar.gz", "/file.txt?raw=1"].map((path) => [
        url(path),
        digest(path),
      ]),
    ),
    [url("/two/same.tar.gz")]: integrity(served["/two/same.tar.gz"]),
    [url("/dead/several.tar.gz")]: digest("/several.tar.gz"),
    [url("/plain.txt")]: integrity(served["/plain.txt"], "sha512"),
  };
  const TEXTS = [
    "first of one name",
    "second of one name",
    "several urls",
    "own id one",
    "own id two",
    "http file",
    "plain download",
  ];
  const show = (labels) =>
    `script(name = "show", data = ${starlark(labels)}, code = "find -L .. -type f '(' -name f -o -name downloaded ')' -exec cat {} +")`;
  let outcome;
  let fetchOutput;

  beforeAll(async () => {
    const ofBazel = await workspace.lockfileFor("");
    const locked = child("locked", show(["@lib//:f"]), {
      "MODULE.bazel": 'bazel_dep(name = "lib", version = "1.0")',
      "WORKSPACE.bzlmod": "",
      ".bazelrc": "import %workspace%/registries.rc\n",
      "registries.rc": `common --registry=${bazel.registry}\ncommon --registry=${url("/registry")}\n`,
    });
    // Put together by hand, so that it can be saved in other encodings. lockfiles.test.ts has those that Bazel writes.
    const pinned = Object.keys(served).filter((path) => /^\/registry.*(json|bazel)$/.test(path));
    const hashes = [
      ...pinned.map((path) => [url(path), digest(path)]),
      [url("/registry/modules/platforms/0.0.9/MODULE.bazel"), "not found"],
    ];
    const lockfile = JSON.stringify(
      { lockFileVersion: 13, registryFileHashes: Object.fromEntries(hashes), moduleExtensions: {} },
      null,
      2,
    );

    const listed = `content = ${starlark(content)}, mirrors = {"${url("/dead/several.tar.gz")}": ["${url("/several.tar.gz")}"]}`;
    const http = "@bazel_tools//tools/build_defs/repo:http.bzl";
    workspace.reset(
      outer(toolbox, {
        "MODULE.bazel": withArchives(
          `name = "archives", ${listed}`,
          `name = "with_modules", lockfiles = ["//:bazel.lock"], ${listed}`,
          'name = "locked", lockfiles = ["//:child.lock", "//:utf16.lock", "//:bazel.lock"], include_modules = ["lib", "un*", "rules_*", "bazel_*", "platforms", "protobuf", "apple_support"], exclude_modules = ["unused"]',
        ),
        "BUILD.bazel": buildFile(`
          OFFLINE = ["block-network"]
          check("cached", bazel_version = "new", cache = "@with_modules", tags = OFFLINE)
          commands("cached_old", ["run //:show"], bazel_version = "old", cache = "@archives", tags = ["block-network"])
          [commands("unknown_" + name, ["query @plain//:f --http_connector_attempts=1"], bazel_binary = "as_10", cache = "@with_modules", tags = OFFLINE, workspace_path = name) for name in ["child", "misnamed"]]
          # A child with modules would not get as far as this download.
          commands("uncached", ["build @one//:f"], bazel_version = "old", tags = OFFLINE)
          commands("missed", ["query @unlisted//:f --http_connector_attempts=1"], bazel_version = "new", cache = "@with_modules", tags = OFFLINE)
          commands("locked_test", ["run //:show"], bazel_version = "new", cache = "@locked", tags = OFFLINE, workspace_path = "locked")
          commands("unlocked", ["run --http_connector_attempts=1 //:show"], bazel_version = "new", tags = ["block-network"], workspace_path = "locked")
        `),
        "cached.sh": script(`
          cd "$BIT_WORKSPACE_DIR"
          env -i "PATH=$PATH" "$BIT_BAZEL_BINARY" run //:show
          cache=$("$BIT_BAZEL_BINARY" info repository_cache)
          entry=$cache/content_addressable/sha256/${digest("/one/same.tar.gz")}/file
          test -L "$entry"
          if (echo damage >>"$entry") 2>/dev/null; then exit 1; fi
        `),
        "utf16.lock": utf16(lockfile.replaceAll("\n", "\r\n")),
        "child.lock": lockfile,
        "bazel.lock": ofBazel,
        // It lists no flags, so it is not known to log its fetches.
        as_10: posingAs(bazel, "10.0.0", 'if [[ " $* " == *" help "* ]]; then exit; fi'),
        ...child("misnamed", "", {
          "MODULE.bazel": 'use_repo_rule("//:plain.bzl", "plain")(name = "plain")',
          "WORKSPACE.bzlmod": "",
          "plain.bzl": `plain = repository_rule(lambda rctx: rctx.download("${url("/other.txt")}", "f", integrity = "${content[url("/plain.txt")]}"))`,
        }),
        ...locked,
        ...child(
          "child",
          show([
            ...["one", "two", "several", "own_one", "own_two", "plain"].map((name) => `@${name}//:f`),
            "@file//file",
          ]),
          {
            "MODULE.bazel": `http_archive = use_repo_rule("${http}", "http_archive")\nhttp_file = use_repo_rule("${http}", "http_file")\nplain = use_repo_rule("//:plain.bzl", "plain")\n${REPOSITORIES}`,
            "WORKSPACE.bzlmod": "",
            WORKSPACE: `load("${http}", "http_archive", "http_file")\nload("//:plain.bzl", "plain")\n${REPOSITORIES}`,
            "plain.bzl": `
            def _impl(rctx):
                rctx.download("${url("/plain.txt")}", "f", integrity = "${content[url("/plain.txt")]}")
                rctx.file("BUILD.bazel", "exports_files(['f'])")
            plain = repository_rule(_impl)
          `,
          },
        ),
      }),
    );
    fetchOutput = (await succeeds(workspace.bazel("build", "--repo_env=BIT_REPO_DEBUG=1", "@archives"))).output;
    await succeeds(workspace.bazel("build", "@with_modules", "@locked"));
    // From here on nothing is served, so a pass cannot owe anything to a sandbox that leaks.
    const kept = { ...served };
    for (const path of Object.keys(served)) delete served[path];
    outcome = await workspace.test("//:all");
    Object.assign(served, kept);
  });

  it("the outer Bazel downloads side by side, and protects the files", () => {
    expect(mostInFlight).toBeGreaterThan(2);
    expect(statSync(join(workspace.repository("archives"), "sha256", digest("/one/same.tar.gz"))).mode & 0o222).toBe(0);
  });

  it("the fetch reports its steps", () => {
    expect(fetchOutput.match(/(?<=@archives: )\[.*/g)).toEqual([
      "[1/3] downloading registry files",
      "[2/3] downloading 7 archives",
      "[3/3] making them read-only",
    ]);
  });

  it.each(["cached", "cached_old"])("the child resolves every kind of download in %s", (name) => {
    const log = passed(outcome(name));
    for (const text of TEXTS) expect(log).toContain(`${text}\n`);
  });

  it("a Bazel whose downloads cannot be checked is served by file name, never by checksum alone", () => {
    expect(passed(outcome("unknown_child"))).toContain("served by its file name and checksum");
    expect(failed(outcome("unknown_misnamed"))).toContain(`Error downloading [${url("/other.txt")}]`);
  });

  it("the child fails without cache", () => {
    expect(failed(outcome("uncached"))).toContain(`"${url("/one/same.tar.gz")}": "${digest("/one/same.tar.gz")}",`);
  });

  it("a miss shows the entry to add", () => {
    expect(failed(outcome("missed"))).toContain(
      `name it in cache:\n    "${url("/unlisted.tar.gz")}": "${digest("/unlisted.tar.gz")}",\n\n`,
    );
  });

  it("a lockfile brings the registry files, the archive and its patch, but no filtered module", () => {
    expect(passed(outcome("locked_test"))).toContain("patched module\n");
    expect(server.requests).not.toContain("/never-served.tar.gz");
    expect(failed(outcome("unlocked"))).toContain("The child could not reach a registry");
  });

  it("a warm server sees a changed lockfile", async () => {
    const warm = (...args) => workspace.bazel("run", "//:locked_test.warm", "--", ...args);
    const path = "/registry/modules/lib/1.0/MODULE.bazel";
    try {
      await succeeds(warm());
      const before = digest(path);
      served[path] += "\nbroken()";
      const lockfile = workspace.read("child.lock").replace(before, digest(path));
      workspace.write({ "child.lock": lockfile, "utf16.lock": lockfile });
      expect(await fails(warm())).toContain("name 'broken' is not defined");
    } finally {
      await warm("--stop");
    }
  });
});

it("names the URL or file in each mistake", async () => {
  const MISTAKES = {
    none: [`content = {"${url("/plain.txt")}": ""}`, `${url("/plain.txt")} has no checksum`],
    malformed: [`content = {"${url("/plain.txt")}": "abc"}`, `${url("/plain.txt")} has the malformed checksum "abc"`],
    wrong: [
      `content = {"${url("/plain.txt")}": "${sha256("x")}"}`,
      new RegExp(`${url("/plain.txt")}.*but wanted ${sha256("x")}`),
    ],
    mirror: [
      'mirrors = {"https://example.com/typo": []}',
      "mirrors has https://example.com/typo, which nothing downloads",
    ],
    lock: ['lockfiles = ["//:conflicted.lock"]', "conflicted.lock is not JSON"],
  };
  const calls = Object.entries(MISTAKES).map(([name, [attrs]]) => `name = "${name}", ${attrs}`);
  workspace.reset(outer(toolbox, { "MODULE.bazel": withArchives(...calls), "conflicted.lock": "<<<<<<< HEAD\n" }));
  const output = await fails(
    workspace.bazel("build", "--keep_going", ...Object.keys(MISTAKES).map((name) => `@${name}`)),
  );
  for (const [, message] of Object.values(MISTAKES)) expect(output).toMatch(message);
});
