import { once } from "node:events";
import { chmodSync, cpSync, lstatSync, readdirSync, readFileSync, renameSync, statSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { join, relative } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { below, emptyFolder, remove, utf16, writeFiles } from "../../harness/files.js";
import { moduleFile, outer, useRepoRule } from "../../harness/fixtures.js";
import { fails, run, succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

const lines = (...texts) => `${texts.join("\n")}\n`;
const NUMBERS = Array.from({ length: 20 }, (_, index) => `line ${index}`);
const SOURCE = {
  "BUILD.bazel": 'filegroup(name = "files", srcs = glob(["**"]), visibility = ["//visibility:public"])\n',
  "src/a.txt": lines(...NUMBERS),
  "src/a name.txt": "one\n",
  "src/run.sh": "#!/bin/sh\nold\n",
  "src/crlf.txt": "one\r\ntwo\r\n",
  "src/latin1.txt": Buffer.from("caf\xe9\nold\n", "latin1"),
  "src/unended.txt": `${lines(...NUMBERS)}end`,
  "src/data.bin": Buffer.from([0, 1, 2]),
  "include/a.txt": { link: "../src/a.txt" },
  "other/deep/b.txt": "untouched\n",
  shortcut: { link: "lone" },
  "lone/c.txt": "c\n",
};
const EDITED = { "src/a.txt": lines(...NUMBERS).replace("line 9", "nine") };

/** Each file's mode and bytes, through links. */
function snapshot(folder, prefix = "") {
  const entries = readdirSync(join(folder, prefix)).flatMap((name) => {
    const path = join(prefix, name);
    const stats = statSync(join(folder, path));
    if (["WORKSPACE", "REPO.bazel", ".git"].includes(path)) return [];
    if (stats.isDirectory()) return Object.entries(snapshot(folder, path));
    return [[path, `${stats.mode & 0o100 ? "x" : "-"} ${readFileSync(join(folder, path), "latin1")}`]];
  });
  return Object.fromEntries(entries);
}

const checkout = join(toolbox.scratch, "patch-maker");
const git = (...args) => succeeds(run("git", ["-c", "core.autocrlf=false", ...args], { cwd: checkout }));

/** Has git write the patch for a change, and apply it to a fresh source for the expected result. */
async function patchFor(change) {
  writeFiles(emptyFolder(checkout), SOURCE);
  await git("init", "-q");
  await git("add", "-A");
  const tree = (await git("write-tree")).stdout.trim();
  if (typeof change === "function") change((path) => join(checkout, path));
  else writeFiles(checkout, change);
  await git("add", "-A");
  await git(
    "diff",
    "--cached",
    "--binary",
    "-M",
    "--src-prefix=a/",
    "--dst-prefix=b/",
    `--output=${checkout}.patch`,
    tree,
  );
  writeFiles(emptyFolder(checkout), SOURCE);
  await git("init", "-q");
  await git("apply", "--whitespace=nowarn", `${checkout}.patch`);
  return { patch: readFileSync(`${checkout}.patch`), expected: snapshot(checkout) };
}

function declare(repositories, files = {}) {
  const calls = Object.entries(repositories).map(
    ([name, attrs]) => `local_patched_repository(name = "${name}", ${attrs})\n`,
  );
  workspace.reset(
    outer(toolbox, {
      "MODULE.bazel": moduleFile(toolbox, useRepoRule("local_patched_repository"), ...calls),
      ...below("lib", SOURCE),
      ...files,
    }),
  );
}

const DEBUG = "--repo_env=BIT_REPO_DEBUG=1";
const build = (names, ...flags) =>
  workspace.bazel("build", "--keep_going", DEBUG, ...flags, ...names.map((name) => `@${name}//:files`));
const asText = (patch) => patch.toString("utf8");

describe("the result equals that of git apply", () => {
  const CASES = {
    plain: [EDITED],
    executable: [{ "src/run.sh": "#!/bin/sh\nnew\n" }],
    created: [{ "new/folder/c.txt": "new\n" }],
    created_executable: [{ "new.sh": "#!/bin/sh\n" }],
    deleted: [(at) => remove(at("src/a name.txt"))],
    space: [{ "src/a name.txt": "two\n" }],
    renamed: [(at) => renameSync(at("src/run.sh"), at("other/moved.sh"))],
    mode: [(at) => chmodSync(at("src/a.txt"), 0o755)],
    mode_and_text: [
      (at) => [writeFiles(at("."), { "src/run.sh": "plain\n#!/bin/sh\nold\n" }), chmodSync(at("src/run.sh"), 0o644)],
    ],
    binary: [{ "src/data.bin": Buffer.from([0, 255, 7]) }],
    non_ascii_name: [{ "src/é ü.txt": "é\n" }],
    latin1: [{ "src/latin1.txt": Buffer.from("caf\xe9\nnew\n", "latin1") }],
    no_newline: [{ "src/a name.txt": "unended" }],
    unended_file: [{ "src/unended.txt": SOURCE["src/unended.txt"].replace("line 2", "two") }],
    empty_file: [{ "src/empty.txt": "" }],
    crlf_file: [{ "src/crlf.txt": "one\r\n2\r\n" }],
    link: [{ "include/a.txt": { link: "../src/a name.txt" } }],
    folder_to_file: [(at) => [remove(at("lone")), writeFiles(at("."), { lone: "a file\n" })]],
    file_to_folder: [(at) => [remove(at("lone/c.txt")), writeFiles(at("."), { "lone/c.txt/d": "d\n" })]],
    folder_to_link: [(at) => [remove(at("lone")), writeFiles(at("."), { lone: { link: "other" } })]],
    link_to_folder: [(at) => [remove(at("shortcut")), writeFiles(at("."), { "shortcut/new.txt": "new\n" })]],
    two_files_without_diff_lines: [
      { ...EDITED, "other/deep/b.txt": "touched\n" },
      (patch) => asText(patch).replace(/^(diff|index) .*\n/gm, ""),
    ],
    two_hunks: [
      {
        "src/a.txt": lines(...NUMBERS)
          .replace("line 1\n", "a\nb\nc\n")
          .replace("line 18\n", ""),
      },
    ],
    dashes: [{ "src/a name.txt": "-- one\n++ two\n\ndiff --git three\n" }],
    displaced: [EDITED, (patch) => asText(patch).replace("@@ -7,7 +7,7", "@@ -3,7 +3,7")],
    saved_with_crlf: [EDITED, (patch) => asText(patch).replaceAll("\n", "\r\n")],
    crlf_file_saved_with_crlf: [{ "src/crlf.txt": "one\r\n2\r\n" }, (patch) => asText(patch).replace(/\r?\n/g, "\r\n")],
    crlf_file_saved_with_lf: [{ "src/crlf.txt": "one\r\n2\r\n" }, (patch) => asText(patch).replaceAll("\r", "")],
    saved_with_a_mark: [EDITED, (patch) => `\uFEFF${asText(patch).replace(/^[\s\S]*?(?=^--- )/m, "")}`],
    saved_by_powershell: [{ "src/a name.txt": "é\n" }, (patch) => utf16(asText(patch).replaceAll("\n", "\r\n"))],
    mailed: [
      EDITED,
      (patch) =>
        `Subject: fix\n\n@@ is a label\nBinary files are fine\n---\n src/a.txt | 2 +-\n\n${patch}-- \n2.39.5\n\n`,
    ],
  };
  const expected = {};
  const files = {};
  const repositories = (prefix) =>
    Object.fromEntries(
      Object.keys(CASES).map((name) => [prefix + name, `path = "lib", patch = "//:${name}.patch", patch_strip = 1`]),
    );
  let output = "";

  beforeAll(async () => {
    for (const [name, [change, save = (patch) => patch]] of Object.entries(CASES)) {
      const made = await patchFor(change);
      expected[name] = made.expected;
      files[`${name}.patch`] = save(made.patch);
    }
    declare({ ...repositories(""), ...repositories("no_git_") }, files);
    // Inside a checkout, git would skip every file and still succeed.
    await succeeds(run("git", ["init", "-q", join(workspace.outputBase, "..")]));
    const before = snapshot(workspace.path("lib"));
    output = (await build(Object.keys(CASES))).output;
    remove(join(workspace.outputBase, "../.git"));
    expect(snapshot(workspace.path("lib"))).toEqual(before);
  });

  it.each(Object.keys(CASES))("for %s", (name) => {
    expect(output).not.toMatch(new RegExp(`@${name}: (could not|the patch)`));
    expect(snapshot(workspace.repository(name))).toEqual(expected[name]);
  });

  it("reports its steps, links what is untouched, and needs no tool for a plain patch", () => {
    expect(output).toMatch(
      /@plain: \[1\/3\] taking lib[\s\S]*@plain: \[2\/3\] applying .*plain.patch[\s\S]*@plain: applying .* with Bazel's patcher/,
    );
    const isLink = (path) => lstatSync(join(workspace.repository("plain"), path)).isSymbolicLink();
    expect(["other", "src/run.sh", "src/a.txt"].map(isLink)).toEqual([true, true, false]);
  });

  it("falls back on patch, and names the tool that it lacks", async () => {
    const bin = emptyFolder(join(toolbox.scratch, "few-tools"));
    const offer = async (name) =>
      symlinkSync((await succeeds(run("sh", ["-c", `command -v ${name}`]))).stdout.trim(), join(bin, name));
    for (const name of ["find", "cp", "chmod", "sh"]) await offer(name);
    const query = (...names) =>
      workspace.bazel(
        "query",
        "--keep_going",
        `--repo_env=PATH=${bin}`,
        names.map((name) => `@no_git_${name}//:files`).join(" + "),
      );

    expect(await fails(query("plain", "no_newline"))).toMatch(
      /no_newline.patch exactly to src\/a name.txt. Install git or patch: git is not on the PATH, which is .*few-tools/,
    );
    expect(snapshot(workspace.repository("no_git_plain"))).toEqual(expected.plain);
    await offer("patch");
    const byPatch = ["no_newline", "empty_file", "renamed", "mode", "non_ascii_name", "crlf_file"];
    expect(await fails(query("binary", ...byPatch))).toMatch(/binary.patch exactly to src\/data.bin. Install git:/);
    for (const name of byPatch) expect(snapshot(workspace.repository(`no_git_${name}`)), name).toEqual(expected[name]);
  });
});

describe("attributes", () => {
  it("applies them all, to a folder and to an archive, and leaves the source alone", async () => {
    const { patch, expected } = await patchFor(EDITED);
    const everything = `patches = ["//:1.patch", "//:2.patch"], patch_args = ["-p1"], strip_prefix = "lib", exclude = ["other/**", "**/*.bin"],
      files = {"src/run.sh": "//:replacement", "new/added": "//:replacement"}, build_file = "//:lib.BUILD"`;
    declare(
      {
        folder: `path = "${workspace.root}", ${everything}`,
        archive: `path = "lib.tar.gz", ${everything}`,
        commands:
          'path = "lib", patch_cmds = ["echo more >>other/deep/b.txt", "echo more >>include/a.txt", "echo more >>outside", "rm src/run.sh"]',
        tool: 'path = "lib", patch = "//:1.patch", patch_tool = "git apply", patch_args = ["--verbose"], patch_strip = 1',
        tool_default: 'path = "lib", patch = "//:1.patch", patch_tool = "git", patch_args = ["apply"]',
        spaced_strip: 'path = "lib", patch = "//:1.patch", patch_args = ["-p", "1"]',
        long_strip: 'path = "lib", patch = "//:1.patch", patch_args = ["--strip=1", "--forward"]',
        through_link:
          'path = "lib", files = {"linked/b.txt": "//:replacement"}, build_file_content = "filegroup(name = \'files\')"',
      },
      {
        "1.patch": patch,
        "2.patch": asText(patch).replace("-line 9\n+nine", "-nine\n+NINE"),
        replacement: "#!/bin/sh\nreplaced\n",
        "lib.BUILD": 'filegroup(name = "files")\n',
        "outside.txt": "outside\n",
      },
    );
    await succeeds(run("tar", ["-czf", "lib.tar.gz", "lib"], { cwd: workspace.root }));
    workspace.write({ "lib/outside": { link: "../outside.txt" }, "lib/linked": { link: "other/deep" } });
    const before = snapshot(workspace.path("lib"));
    const byTool = ["tool", "tool_default", "spaced_strip", "long_strip"];
    await succeeds(build(["folder", "archive", "commands", "through_link", ...byTool]));

    for (const name of ["folder", "archive"]) {
      const result = snapshot(workspace.repository(name));
      expect(result, name).toMatchObject({
        "BUILD.bazel": '- filegroup(name = "files")\n',
        "src/a.txt": expected["src/a.txt"].replace("nine", "NINE"),
        "src/run.sh": "x #!/bin/sh\nreplaced\n",
        "new/added": "x #!/bin/sh\nreplaced\n",
      });
      expect(Object.keys(result).filter((path) => /^other|\.bin$/.test(path))).toEqual([]);
    }
    expect(snapshot(workspace.repository("commands"))).toMatchObject({
      "other/deep/b.txt": "- untouched\nmore\n",
      outside: "- outside\nmore\n",
    });
    for (const name of byTool) expect(snapshot(workspace.repository(name)), name).toMatchObject(expected);
    expect(snapshot(workspace.repository("through_link"))["linked/b.txt"]).toContain("replaced");
    expect(snapshot(workspace.path("lib"))).toEqual(before);
  });

  it("patches a read-only source, which stays read-only", async () => {
    const { patch, expected } = await patchFor(EDITED);
    declare({ read_only: 'path = "lib", patch = "//:1.patch", patch_strip = 1' }, { "1.patch": patch });
    await succeeds(run("chmod", ["-R", "a-w", workspace.path("lib")]));
    await succeeds(build(["read_only"]));
    expect(snapshot(workspace.repository("read_only"))).toEqual(expected);
    expect(statSync(join(workspace.repository("read_only"), "src/a.txt")).mode & 0o200).toBe(0o200);
    const writable = await succeeds(run("find", [workspace.path("lib"), "!", "-type", "l", "-perm", "-200"]));
    expect(writable.stdout).toBe("");
  });

  it("refuses to write through a link in an archive", async () => {
    declare(
      { linked: 'path = "links.tar", files = {"out/a.txt": "//:checks.bzl"}' },
      { "links/out": { link: relative(join(workspace.outputBase, "external/any"), workspace.path("lib/src")) } },
    );
    await succeeds(run("tar", ["-cf", "../links.tar", "out"], { cwd: workspace.path("links") }));
    expect(await fails(build(["linked"]))).toMatch(/outside the repository|escapes? the/);
    expect(workspace.read("lib/src/a.txt")).toBe(SOURCE["src/a.txt"]);
  });

  it("refuses to write through a link that an earlier patch made", async () => {
    declare(
      { relinked: 'path = "lib", patches = ["//:1.patch", "//:2.patch"], patch_strip = 1' },
      {
        "1.patch": (await patchFor({ new_link: { link: "other/deep" } })).patch,
        "2.patch": "--- a/new_link/b.txt\n+++ b/new_link/b.txt\n@@ -1 +1 @@\n-untouched\n+touched\n",
      },
    );
    expect(await fails(build(["relinked"]))).toContain("writing new_link/b.txt would change");
    expect(workspace.read("lib/other/deep/b.txt")).toBe("untouched\n");
  });

  it("explains each mistake", async () => {
    const hunk = (name, from, to) => `--- ${name}\n+++ ${name}\n@@ -1 +1 @@\n-${from}\n+${to}\n`;
    const MISTAKES = {
      not_a_patch: ["Dear maintainer,\n", "", /not_a_patch.patch is not a patch/],
      no_change: [hunk("src/a name.txt", "one", "one"), "", /no_change.patch changes nothing in src\/a name.txt/],
      misfit: [
        hunk("src/a name.txt", "wrong", "x"),
        "",
        /misfit.patch, which does not fit[\s\S]*?src\/a name.txt: patch does not apply/,
      ],
      no_file: [
        hunk("src/gone.txt", "a", "b"),
        "",
        /no_file.patch does not fit src\/gone.txt with patch_strip = 0. The source has no such file/,
      ],
      low_strip: [hunk("x/y/src/a name.txt", "one", "x"), "", /low_strip.patch does not fit .* Use patch_strip = 2\./],
      high_strip: [
        hunk("src/a name.txt", "one", "x"),
        "patch_strip = 3",
        /high_strip.patch does not fit .* Use patch_strip = 0\./,
      ],
      new_file_strip: [
        "--- /dev/null\n+++ b/c.txt\n@@ -0,0 +1 @@\n+c\n",
        "",
        /new_file_strip.patch does not fit b\/c.txt .* Use patch_strip = 1\./,
      ],
      escapes: [hunk("../lib/src/a name.txt", "one", "x"), "", /escapes.patch does not fit \.\.\/lib/],
      cut_off: ["--- a\n+++ a\n@@ -1,3 +1,3 @@\n-a\n", "", /cut_off.patch is damaged: its last hunk is cut off/],
      miscounted: [
        "--- a\n+++ a\n@@ -1,2 +1,2 @@\n-a\n+b\n+c\n d\n",
        "",
        /miscounted.patch is damaged: at line 7, a hunk has more lines/,
      ],
      command: [
        hunk("src/a name.txt", "one", "x"),
        'patch_cmds = ["echo the cause; exit 3"]',
        /command: bash -c 'echo the cause; exit 3'\n\s+folder: .*\n\s+exit code: 3\n\s+output:\n\s*the cause/,
      ],
      no_tool: [hunk("src/a name.txt", "one", "x"), 'patch_tool = "no-such-tool"', /no-such-tool is not on the PATH/],
      overlay: [
        hunk("src/a name.txt", "one", "x"),
        'files = {"../x": "//:BUILD.bazel"}',
        /files has the path "\.\.\/x", which is not inside/,
      ],
    };
    const entries = Object.entries(MISTAKES);
    declare(
      {
        no_path: 'path = "nowhere"',
        ...Object.fromEntries(
          entries.map(([name, [, attrs]]) => [name, `path = "lib", patch = "//:${name}.patch", ${attrs}`]),
        ),
      },
      Object.fromEntries(entries.map(([name, [patch]]) => [`${name}.patch`, patch])),
    );
    const output = await fails(build(["no_path", ...Object.keys(MISTAKES)]));
    expect(output).toContain("/nowhere does not exist");
    for (const [, , message] of Object.values(MISTAKES)) expect(output).toMatch(message);
  });
});

it("needs no program on the PATH for a plain patch, also in UTF-16, and an added file", async () => {
  const { patch, expected } = await patchFor({ ...EDITED, "src/run.sh": "#!/bin/sh\nnew\n" });
  declare(
    { bare: 'path = "lib", patch = "//:fix.patch", patch_strip = 1, files = {"added.sh": "//:added.sh"}' },
    {
      "fix.patch": utf16(patch.toString()),
      "added.sh": "#!/bin/sh\n",
      ...below("lib", { "other/.git/HEAD": "", "other/dangling": { link: "nowhere" }, up: { link: ".." } }),
    },
  );
  await succeeds(workspace.bazel("query", "--repo_env=PATH=/nonexistent", "@bare//:files"));
  expect(snapshot(workspace.repository("bare"))).toEqual({ ...expected, "added.sh": "x #!/bin/sh\n" });
});

describe.each([
  ["linked", ""],
  ["copied", 'patch_cmds = ["true"]'],
])("on one server, a %s source", (mode, attrs) => {
  const name = `watched_${mode}`;
  const BUILD = `genrule(name = "all_text", srcs = ["@${name}//:files"], outs = ["all.txt"], cmd = "grep -a . $(SRCS) >$@")`;

  /** Returns whether the change refetched, and every line of every file. */
  async function buildWith(change) {
    if (typeof change === "function") change();
    else workspace.write(change);
    const { output } = await succeeds(workspace.bazel("build", DEBUG, "//:all_text"));
    return { refetched: output.includes(`@${name}: [1/`), text: workspace.read("bazel-bin/all.txt") };
  }

  beforeAll(async () => {
    declare(
      {
        [name]: `path = "lib", patch = "//:fix.patch", patch_strip = 1, files = {"config.h": "//:config.h"}, exclude = ["docs/**"], ${attrs}`,
      },
      {
        "BUILD.bazel": BUILD,
        "fix.patch": (await patchFor(EDITED)).patch,
        "config.h": "first\n",
        "elsewhere/out.txt": "",
        "away/far.txt": "far\n",
        "away/deep/gone": { link: "nowhere" },
        ...below("lib", {
          ".git/HEAD": "",
          "other/.git/HEAD": "",
          "docs/page": "",
          "other/bazel-out": { link: "../../elsewhere" },
          "bazel-lib": { link: join(workspace.outputBase, "external") },
          "bazel-mine": { link: "../away" },
          away: { link: "../away" },
          up: { link: ".." },
          "other/dangling": { link: "nowhere" },
          "bazel-out": { link: join(workspace.outputBase, "external/bazel_tools") },
          external: { link: "bazel-out/../../external" },
        }),
      },
    );
    remove(workspace.path("lib/src/a name.txt"));
    const socket = createServer().listen(join(toolbox.scratch, "socket"));
    await once(socket, "listening");
    renameSync(join(toolbox.scratch, "socket"), workspace.path("lib/other/socket"));
    socket.close();
    const { text } = await buildWith({});
    expect(text).toContain("include/a.txt:nine");
    expect(text).toContain("away/far.txt:far");
    expect(text).toContain("bazel-mine/far.txt:far");
    expect(text).not.toMatch(/\.git|docs|bazel-(out|lib)|bazel_tools/);
  });

  it("is not refetched for changes in .git, behind bazel-* links or under exclude", async () => {
    const changes = {
      "lib/.git/HEAD": "x",
      "lib/.git/new": "",
      "lib/other/.git/HEAD": "x",
      "elsewhere/out.txt": "x",
      "lib/docs/page": "x",
      "lib/docs/new": "",
    };
    expect((await buildWith(changes)).refetched).toBe(false);
  });

  it("shows an edit to an untouched file", async () => {
    const { refetched, text } = await buildWith({
      "lib/other/deep/b.txt": "edited\n",
      "lib/src/run.sh": "#!/bin/sh\nedited\n",
    });
    expect(text).toMatch(/b.txt:edited[\s\S]*run.sh:edited/);
    expect(refetched).toBe(mode === "copied");
  });

  it("shows an edit to a patched file, the patch and an overlay", async () => {
    expect((await buildWith({ "lib/src/a.txt": lines(...NUMBERS, "appended") })).text).toMatch(
      /src\/a.txt:nine[\s\S]*src\/a.txt:appended/,
    );
    expect((await buildWith({ "fix.patch": workspace.read("fix.patch").replace("+nine", "+neun") })).text).toContain(
      "src/a.txt:neun",
    );
    expect((await buildWith({ "config.h": "second\n" })).text).toContain("config.h:second");
  });

  it("shows a link that was pointed elsewhere", async () => {
    expect((await buildWith({ "lib/shortcut": { link: "other/deep" } })).text).toContain("shortcut/b.txt:");
    expect((await buildWith({ "lib/include/a.txt": { link: "../lone/c.txt" } })).text).toContain("include/a.txt:c");
  });

  it.each(["src", "other/deep"])("shows a file added, renamed and deleted in %s", async (folder) => {
    const at = (file) => workspace.path(`lib/${folder}/${file}`);
    expect((await buildWith(() => cpSync(workspace.path("config.h"), at("added")))).text).toContain(`${folder}/added:`);
    const { text } = await buildWith(() => renameSync(at("added"), at("renamed")));
    expect([text.includes("/added:"), text.includes("/renamed:")]).toEqual([false, true]);
    expect((await buildWith(() => remove(at("renamed")))).text).not.toContain("/renamed:");
  });

  it("shows that a watched folder was deleted", async () => {
    expect((await buildWith(() => remove(workspace.path("lib/other")))).text).not.toContain("b.txt");
  });
});
