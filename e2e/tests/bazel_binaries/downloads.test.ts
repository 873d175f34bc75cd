import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { renderRuleset } from "../../../generator/index.js";
import { writeOutput } from "../../../generator/output/write.js";
import { starlark } from "../../../generator/render/quote.js";
import { failed, passed } from "../../harness/expectations.js";
import { dedent, sha256, utf16, writeFiles } from "../../harness/files.js";
import { buildFile, child, dependOnRuleset, MODULE, outer, PLATFORM, USE_EXTENSION } from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { fails, succeeds } from "../../harness/process.js";
import { GREEN_COMMIT, releasePath, serveReleaseHosts, standIn } from "../../harness/release-hosts.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const hosts = await serveReleaseHosts(readFileSync(toolbox.oldBazel));
const config = join(toolbox.scratch, `downloader-${Date.now()}.cfg`);

beforeAll(() => writeFiles("/", { [config]: hosts.downloaderConfig }));
beforeEach(() => {
  hosts.requests.length = 0;
  hosts.overrides.clear();
});
afterAll(() => hosts.close());

function declare(tags, files = {}, { target = workspace, ruleset = toolbox.ruleset } = {}) {
  const module = `${dependOnRuleset({ ...toolbox, ruleset })}${USE_EXTENSION}${dedent(tags)}\nuse_repo(bazel_binaries, "bazel_binaries")\n`;
  target.reset(outer(toolbox, { "MODULE.bazel": module, ...files }));
  // Other test files put the same binary in the usual cache.
  const cache = join(toolbox.scratch, "downloads-cache");
  target.append(".bazelrc", `common --experimental_downloader_config=${config} --repository_cache=${cache}\n`);
}

/** Declares and builds the versions. Each binary is a stand-in that names the URL that it came from. */
async function fetchAll(versions, { files = {}, flags = [], ruleset = toolbox.ruleset } = {}) {
  const tag = (version) =>
    `bazel_binaries.download(${version.startsWith("//") ? "version_file" : "version"} = ${starlark(version)})`;
  const build = `load("@bazel_binaries//:defs.bzl", "bazel_binaries")
[genrule(name = "v%d" % i, srcs = [bazel_binaries.label(v)], outs = ["%d.txt" % i], cmd = "./$< >$@") for i, v in enumerate(${starlark(versions)})]`;
  declare(versions.map(tag).join("\n"), { "BUILD.bazel": build, ...files }, { ruleset });
  const result = await workspace.bazel("build", "--keep_going", ...flags, "//:all");
  return { ...result, source: (version) => workspace.read(`bazel-bin/${versions.indexOf(version)}.txt`).trim() };
}

const release = (version) => releasePath(version).slice(1);

describe("specifiers", () => {
  const commit = "ab".repeat(20);
  const artifact = (id) =>
    `storage.googleapis.com/bazel-builds/artifacts/${PLATFORM.replace("darwin", "macos").replace("-x86_64", "").replace("-", "_")}/${id}/bazel`;
  const fork = (version) => `github.com/acme/bazel/releases/download/${version}/bazel-${version}-${PLATFORM}`;
  const onDisk = join(toolbox.scratch, "stand in/bazel");
  const SOURCES = {
    "7.9.0": release("7.9.0"),
    "8.0.0rc2": `releases.bazel.build/8.0.0/rc2/bazel-8.0.0rc2-${PLATFORM}`,
    "9.0.0-pre.20250620.1": `releases.bazel.build/9.0.0/rolling/9.0.0-pre.20250620.1/bazel-9.0.0-pre.20250620.1-${PLATFORM}`,
    latest: release("8.0.1"),
    "latest-2": release("7.9.0"),
    "7.x": release("7.9.0"),
    "7.*": `releases.bazel.build/7.10.0/rc1/bazel-7.10.0rc1-${PLATFORM}`,
    last_rc: `releases.bazel.build/8.0.1/rc10/bazel-8.0.1rc10-${PLATFORM}`,
    last_green: artifact(GREEN_COMMIT),
    rolling: `releases.bazel.build/9.0.0/rolling/9.0.0-pre.20250701.1/bazel-9.0.0-pre.20250701.1-${PLATFORM}`,
    [commit]: artifact(commit),
    "acme/7.1.0-acme": fork("7.1.0-acme"),
    "acme/latest": fork("7.2.0-acme"),
    [onDisk]: "on-disk",
  };
  const SAVED_AS = [
    (text) => text,
    (text) => `\uFEFF${text}\r\n`,
    (text) => utf16(`${text}\r\n`),
    (text) => utf16(`${text}\n`).swap16(),
    (text) => Buffer.from(`\r\n\n \t${text}  \nignored\n`),
  ];
  const specifiers = Object.keys(SOURCES);
  let fetched;

  beforeAll(async () => {
    writeFiles("/", { [onDisk]: standIn("on-disk") });
    const files = Object.fromEntries(
      specifiers.map((text, index) => [`v${index}.version`, SAVED_AS[index % SAVED_AS.length](text)]),
    );
    fetched = await fetchAll([...specifiers, ...Object.keys(files).map((file) => `//:${file}`)], { files });
    expect(fetched.status, fetched.output).toBe(0);
  });

  it.each(Object.entries(SOURCES))("resolves %s, as a version and in a version file", (specifier, source) => {
    expect(fetched.source(specifier)).toBe(source);
    expect(fetched.source(`//:v${specifiers.indexOf(specifier)}.version`)).toBe(source);
  });

  it("prints the digest to pin where none is published, and only there", () => {
    expect(fetched.output).toContain(`add sha256 = {"${PLATFORM}": "${sha256(standIn(artifact(commit)))}"}`);
    expect(fetched.output).not.toMatch(/no published checksum for https:\/\/releases/);
  });
});

describe("the official 2.1.0 binary", () => {
  const tags = 'bazel_binaries.download(version = "2.1.0")\nbazel_binaries.download(version = "latest")';
  const files = {
    "BUILD.bazel": buildFile(
      '[commands(name, ["query //:" + name], bazel_version = "2.1.0") for name in ["hello", "missing"]]',
    ),
    ...child("child"),
  };

  it("is downloaded once for two tests, and nothing else is", async () => {
    declare(tags, files);
    const outcome = await workspace.test("//...");
    passed(outcome("hello"));
    failed(outcome("missing"));
    expect(hosts.requests).toEqual([`${releasePath("2.1.0")}.sha256`, releasePath("2.1.0")]);
    expect(outcome.result.output).not.toMatch(/use_repo|DEBUG/);
  });

  it("comes from the repository cache in a second output base", async () => {
    const second = new Workspace(toolbox, { name: "second" });
    declare(tags, files, { target: second });
    await succeeds(second.bazel("build", "@bazel_binaries//:bazel_2_1_0"));
    await second.bazel("shutdown");
    expect(hosts.requests).toEqual([`${releasePath("2.1.0")}.sha256`]);
  });
});

describe("verification", () => {
  it("trusts a pinned digest over a published one, and fails on a mismatch", async () => {
    const pin = (version, digest) =>
      `bazel_binaries.download(version = "${version}", sha256 = {"${PLATFORM}": "${digest}"})\n`;
    declare(pin("3.0.0", sha256(standIn(release("3.0.0"))).toUpperCase()) + pin("3.1.0", sha256("another")));
    await succeeds(workspace.bazel("build", "@bazel_binaries//:bazel_3_0_0"));
    expect(hosts.requests).toEqual([releasePath("3.0.0")]);
    expect(await fails(workspace.bazel("build", "@bazel_binaries//:bazel_3_1_0"))).toContain(
      `but wanted ${sha256("another")}`,
    );
  });

  it("fails on each kind of bad answer", async () => {
    hosts.overrides.set(releasePath("4.0.1"), "tampered");
    hosts.overrides.set(releasePath("4.0.2"), undefined);
    hosts.overrides.set(releasePath("4.0.3"), (response) => {
      response.writeHead(200, { "content-length": 1000 }).write("#!/bin", () => response.destroy());
    });
    hosts.overrides.set(`${releasePath("4.0.4")}.sha256`, "<html>Sign in</html>");
    hosts.overrides.set("/www.googleapis.com/storage/v1/b/bazel/o?delimiter=/", '{"kind": "storage#objects"}');
    hosts.overrides.set(`${releasePath("4.0.5")}.sha256`, (response) => response.writeHead(403).end());
    hosts.overrides.set(`/releases.bazel.build/4.0.6/rc1/bazel-4.0.6rc1-${PLATFORM}.sha256`, undefined);
    hosts.overrides.set(
      `/releases.bazel.build/4.0.7/rolling/4.0.7-pre.1/bazel-4.0.7-pre.1-${PLATFORM}.sha256`,
      undefined,
    );
    const files = { "empty.version": " \n", "typo.version": "7.7\n" };
    const { status, output, source } = await fetchAll(
      [
        "4.0.1",
        "4.0.2",
        "4.0.3",
        "4.0.4",
        "4.0.5",
        "4.0.6rc1",
        "4.0.7-pre.1",
        "4.x",
        "acme/last_rc",
        "//:empty.version",
        "//:typo.version",
      ],
      { files },
    );
    expect(status).toBe(1);
    expect(output).toMatch(/Error downloading \[[^\]]*4\.0\.1[^\n]*Checksum was/);
    expect(output).toMatch(/Error downloading \[[^\]]*4\.0\.2[^\n]*404/);
    expect(output).toMatch(/Error downloading \[[^\]]*4\.0\.3/);
    expect(output).toContain(".sha256 holds no SHA-256 digest");
    for (const version of ["4.0.5", "4.0.6rc1"]) {
      expect(output).toContain(
        `${version}-${PLATFORM}.sha256, which every release and candidate has, so the binary cannot be verified`,
      );
      expect(hosts.requests.filter((path) => path.endsWith(`${version}-${PLATFORM}`))).toEqual([]);
    }
    expect(source("4.0.7-pre.1")).toContain("/rolling/");
    expect(output).toContain('the listing has no version that matches "4.x". Name an exact version.');
    expect(output).toContain("a fork has no last_rc");
    expect(output).toContain("empty.version: the file is empty");
    expect(output).toContain('typo.version: "7.7" is not a Bazel version');
  });
});

describe("other hosts", () => {
  it("tries the spec's mirrors in order, past a dead one", async () => {
    const ruleset = join(toolbox.scratch, "mirrored-ruleset");
    writeOutput(
      ruleset,
      renderRuleset({ downloads: { mirrors: ["https://dead.example/b", "https://mirror.example/b/"] } }),
    );
    const fetched = await fetchAll(["5.0.0"], { ruleset, flags: ["--http_connector_attempts=1"] });
    expect(fetched.source("5.0.0"), fetched.output).toBe(`mirror.example/b/5.0.0/bazel-5.0.0-${PLATFORM}`);
    expect(hosts.requests.map((path) => path.split("/")[1])).toEqual([
      "dead.example",
      "mirror.example",
      "dead.example",
      "mirror.example",
    ]);

    // With no checksum anywhere, a mirror may still serve the binary, but the official host may not.
    const mirrored = (version) => `/mirror.example/b/${version}/bazel-${version}-${PLATFORM}`;
    for (const path of ["5.0.1", "5.0.2"].flatMap((version) => [mirrored(version), releasePath(version)]))
      hosts.overrides.set(`${path}.sha256`, undefined);
    hosts.overrides.set(mirrored("5.0.2"), undefined);
    const unverified = await fetchAll(["5.0.1", "5.0.2"], { ruleset, flags: ["--http_connector_attempts=1"] });
    expect(unverified.source("5.0.1")).toBe(mirrored("5.0.1").slice(1));
    expect([unverified.status, hosts.requests.includes(releasePath("5.0.2"))]).toEqual([1, false]);
    expect(unverified.output).toContain("so only the mirrors are tried");
  });

  it("follows BAZELISK_BASE_URL and BAZELISK_FORMAT_URL, but not both", async () => {
    const base = "--repo_env=BAZELISK_BASE_URL=https://mirror.example/base";
    expect((await fetchAll(["5.1.0"], { flags: [base] })).source("5.1.0")).toBe(
      `mirror.example/base/5.1.0/bazel-5.1.0-${PLATFORM}`,
    );

    hosts.requests.length = 0;
    const folder = join(toolbox.scratch, "by-format");
    writeFiles(folder, { [`${PLATFORM}/5.1.0`]: standIn("from-a-file") });
    const format = `--repo_env=BAZELISK_FORMAT_URL=${pathToFileURL(folder)}/%o-%m/%v%e`;
    expect((await fetchAll(["5.1.0"], { flags: [format] })).source("5.1.0")).toBe("from-a-file");
    expect(hosts.requests).toEqual([]);

    expect((await fetchAll(["5.1.0"], { flags: [base, format] })).output).toContain("are both set. Unset one.");
    expect((await fetchAll(["5.1.0"], { flags: [`${format}%q`] })).output).toContain("unknown placeholder %q");
  });

  it("checks a plain http mirror against the official checksum", async () => {
    hosts.overrides.set(`/plain/5.2.0/bazel-5.2.0-${PLATFORM}`, standIn(release("5.2.0")));
    const fetched = await fetchAll(["5.2.0", "5.3.0"], { flags: [`--repo_env=BAZELISK_BASE_URL=${hosts.url}/plain`] });
    expect(fetched.source("5.2.0")).toBe(release("5.2.0"));
    expect(fetched.output).toMatch(/plain\/5\.3\.0[^\n]*Checksum was/);
  });

  it("sends the user's credentials", async () => {
    const program = standIn("for-members");
    const guarded = await serve((_, authorization) =>
      authorization === `Basic ${btoa("me:secret")}` ? program : undefined,
    );
    declare(`bazel_binaries.download(version = "5.5.0", sha256 = {"${PLATFORM}": "${sha256(program)}"})`, {
      netrc: "machine 127.0.0.1 login me password secret\n",
    });
    const build = (env) =>
      workspace.start(["build", `--repo_env=BAZELISK_BASE_URL=${guarded.url}`, "@bazel_binaries//:current"], { env })
        .result;
    try {
      expect(await fails(build({}))).toContain("404");
      await succeeds(build({ NETRC: workspace.path("netrc") }));
    } finally {
      await guarded.close();
    }
  });

  it("goes through the user's proxy", async () => {
    const program = standIn("by-proxy");
    const origin = await serve(() => undefined);
    const proxy = await serve((url) => (url.startsWith(`${origin.url}/5.6.0/`) ? program : undefined));
    declare(`bazel_binaries.download(version = "5.6.0", sha256 = {"${PLATFORM}": "${sha256(program)}"})`);
    const runThrough = (url) =>
      workspace.start(["run", `--repo_env=BAZELISK_BASE_URL=${origin.url}`, "@bazel_binaries//:current"], {
        env: { http_proxy: url, HTTP_PROXY: url, no_proxy: "", NO_PROXY: "" },
      }).result;
    try {
      expect(await fails(runThrough(""))).toContain("404");
      expect((await succeeds(runThrough(proxy.url))).stdout).toBe("by-proxy\n");
      expect([origin.requests.length, proxy.requests.length]).toEqual([1, 1]);
    } finally {
      await Promise.all([origin.close(), proxy.close()]);
    }
  });

  it("takes a pinned binary from the outer distdir", async () => {
    const program = standIn("from-the-distdir");
    declare(`bazel_binaries.download(version = "5.4.0", sha256 = {"${PLATFORM}": "${sha256(program)}"})`, {
      [`distdir/bazel-5.4.0-${PLATFORM}`]: program,
    });
    expect((await succeeds(workspace.bazel("run", "--distdir=distdir", "@bazel_binaries//:bazel_5_4_0"))).stdout).toBe(
      "from-the-distdir\n",
    );
    expect(hosts.requests).toEqual([]);
  });
});

describe("the extension", () => {
  const VERSIONS = {
    "BUILD.bazel": `load("@bazel_binaries//:defs.bzl", "bazel_binaries")
filegroup(name = "v", tags = ["{} | {} | {}".format(bazel_binaries.versions.current, " ".join(bazel_binaries.versions.other), " ".join(bazel_binaries.versions.all))])`,
  };
  const versions = async () =>
    /tags = \["(.*)"\]/.exec((await succeeds(workspace.bazel("query", "--output=build", "//:v"))).stdout)?.[1];

  it.each([
    [
      "the marked tag",
      'download(version = "8.0.0")|download(version_file = "//:v.txt")|download(version = "7.x", current = True)',
      "7.x | 8.0.0 @@//:v.txt | 7.x 8.0.0 @@//:v.txt",
    ],
    [
      "the first version file",
      'download(version = "8.0.0")|download(version_file = "//:v.txt")',
      "@@//:v.txt | 8.0.0 | 8.0.0 @@//:v.txt",
    ],
    [
      "the first tag",
      'download(version = "8.0.0")|local(path = "x")|download(version = "7.x")|download(version = "8.0.0")',
      "8.0.0 | 7.x local | 7.x 8.0.0 local",
    ],
    ["the first local tag", 'local(name = "z", path = "x")|local(path = "y")', "z | local | local z"],
  ])("makes %s current", async (_, tags, expected) => {
    declare(tags.replace(/^|\|/g, "\nbazel_binaries."), VERSIONS);
    expect(await versions()).toBe(expected);
    expect(hosts.requests).toEqual([]);
  });

  it("lets two modules declare one version, and the root decide which is current", async () => {
    const dependency = (tags) => `module(name = "dep")\nbazel_dep(name = "${MODULE}")\n${USE_EXTENSION}${tags}`;
    declare(
      `
      bazel_dep(name = "dep")
      local_path_override(module_name = "dep", path = "dep")
      bazel_binaries.download(version = "7.9.0")
      dev = use_extension("@${MODULE}//:extensions.bzl", "bazel_binaries", dev_dependency = True)
      dev.download(version_file = "//:v.txt")
      `,
      {
        ...VERSIONS,
        "v.txt": "8.0.0",
        "dep/v.txt": "8.0.1",
        "dep/BUILD.bazel": "",
        "dep/MODULE.bazel": dependency(
          'bazel_binaries.download(version = "7.9.0", current = True)\nbazel_binaries.download(version_file = "//:v.txt")',
        ),
      },
    );
    expect(await versions()).toMatch(/^@@\/\/:v.txt \| 7.9.0 @@dep[~+]\/\/:v.txt \|/);
    expect((await succeeds(workspace.bazel("run", "@bazel_binaries//:current"))).stdout.trim()).toBe(release("8.0.0"));
  });

  it.each([
    ["download()", "neither version nor version_file. Give exactly one."],
    ['download(version = "7.x", version_file = "//:v")', "both version and version_file. Give exactly one."],
    ['download(version = "7.7")', '"7.7" is not a Bazel version'],
    [
      'download(version = "7.x", current = True)\nbazel_binaries.local(path = "x", current = True)',
      "second current tag: 7.x and local are both marked. Keep one.",
    ],
    ['download(version = "7.x", sha256 = {"linux": "x"})', 'unknown platform "linux" in sha256. Use linux-x86_64,'],
    ['local(path = "missing")', "/missing. Correct the path"],
    ['local(path = "BUILD.bazel")', "BUILD.bazel is not executable. Run: chmod +x"],
  ])("explains %s", async (tag, message) => {
    declare(`bazel_binaries.${tag}`);
    expect(await fails(workspace.bazel("build", "@bazel_binaries//:current"))).toContain(message);
  });

  it("hands its repositories nothing that depends on the machine, and asks for nothing", async () => {
    declare(
      'bazel_binaries.download(version = "latest")\nbazel_binaries.local(path = "tools/bazel")\nuse_repo(bazel_binaries, "build_bazel_bazel_latest", "build_bazel_bazel_local")',
    );
    const { stdout } = await succeeds(
      workspace.bazel("mod", "show_repo", "@build_bazel_bazel_latest", "@build_bazel_bazel_local", "@bazel_binaries"),
    );
    const attributes = stdout.replace(/^#.*/gm, "");
    expect(attributes).toMatch(/version = "latest"[\s\S]*path = "tools\/bazel"/);
    expect(attributes).not.toMatch(new RegExp(`${PLATFORM}|${toolbox.scratch}`));
    expect(hosts.requests).toEqual([]);
  });

  it("keeps the long use_repo list working, through bazel mod tidy", async () => {
    declare(
      'bazel_binaries.download(version = "7.9.0")\nuse_repo(bazel_binaries, "bazel_binaries_bazelisk", "build_bazel_bazel_7_9_0")',
      { "BUILD.bazel": 'alias(name = "short", actual = "@build_bazel_bazel_7_9_0//:bazel")' },
    );
    const architecture = process.arch === "x64" ? "amd64" : process.arch;
    const buildozer = createRequire(import.meta.url).resolve(
      `@bazel/buildozer/buildozer-${process.platform}_${architecture}`,
    );
    await succeeds(workspace.start(["mod", "tidy"], { env: { BUILDOZER: buildozer } }).result);
    expect(hosts.requests).toEqual([]);
    const built = await succeeds(
      workspace.bazel("build", "@bazel_binaries//:defs", "@build_bazel_bazel_7_9_0//:bazel_binary"),
    );
    expect(built.output).not.toContain("use_repo");
    expect((await succeeds(workspace.bazel("run", "//:short"))).stdout.trim()).toBe(release("7.9.0"));
    const { stdout } = await succeeds(workspace.bazel("run", "@bazel_binaries_bazelisk//:bazelisk"));
    expect(stdout).toBe(
      `github.com/bazelbuild/bazelisk/releases/download/v1.28.1/bazelisk-${process.platform}-${architecture}\n`,
    );
  });
});
