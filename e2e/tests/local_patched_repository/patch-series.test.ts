import { chmodSync, readdirSync, readFileSync, renameSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { below, emptyFolder, remove, writeFiles } from "../../harness/files.js";
import { moduleFile, outer, useRepoRule } from "../../harness/fixtures.js";
import { fails, run, succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const checkout = join(toolbox.scratch, "series-maker");

const text = (word) => Array.from({ length: 12 }, (_, index) => `${word} ${index}\n`).join("");
const SOURCE = {
  "BUILD.bazel": 'filegroup(name = "files")\n',
  a: text("a"),
  other: text("other"),
  "a name": text("spaced"),
  data: Buffer.from([0, 1, 2]),
};

const at = (path) => join(checkout, path);
const write = (files) => () => writeFiles(checkout, files);
const edit = (path) => () => writeFiles(checkout, { [path]: `${readFileSync(at(path), "utf8")}edited\n` });
const rename = (from, to) => () => renameSync(at(from), at(to));
const copy = (from, to) => () => writeFiles(checkout, { [to]: readFileSync(at(from)) });
const together =
  (...changes) =>
  () => {
    for (const change of changes) change();
  };

const MAIL = ["format-patch", "--stdout", "-C", "--find-copies-harder"];
const JOINED = ["log", "-p", "--reverse", "--format=", "-M"];

/** Each case's commits, and the command that makes one file of them. */
const SERIES = {
  edit_rename: [[edit("a"), rename("a", "b")]],
  rename_edit: [[rename("a", "b"), edit("b")]],
  rename_twice: [[rename("a", "b"), rename("b", "c")]],
  rename_back: [[rename("a", "b"), rename("b", "a"), edit("a")]],
  edit_copy: [[edit("a"), copy("a", "b")]],
  create_rename: [[write({ new: text("new") }), rename("new", "b")]],
  rename_create: [[rename("a", "b"), write({ a: "again\n" })]],
  edit_delete: [[edit("a"), () => remove(at("a"))]],
  mode_rename: [[() => chmodSync(at("a"), 0o755), rename("a", "b")]],
  swap: [[rename("a", "t"), rename("other", "a"), rename("t", "other")]],
  copy_in_the_same_commit: [[together(copy("a", "b"), edit("a")), edit("other")]],
  binary_unsigned: [
    [write({ data: Buffer.from([0, 9]) }), rename("data", "moved")],
    [...MAIL, "--no-signature"],
  ],
  logged: [
    [edit("a"), copy("a", "b")],
    ["log", "-p", "--reverse", "--no-color", "-C", "--find-copies-harder"],
  ],
  joined_edit_rename: [[edit("a"), rename("a", "b")], JOINED],
  joined_rename_twice: [[rename("a", "b"), rename("b", "c")], JOINED],
  space_rename: [[rename("a name", "another name")]],
  space_rename_edit: [[together(rename("a name", "another name"), edit("another name"))]],
  space_copy: [[copy("a name", "a copy")]],
  space_mode: [[() => chmodSync(at("a name"), 0o755)]],
  space_empty: [[write({ "an empty file": "" })]],
};
const NAMES = Object.keys(SERIES);

function snapshot(folder) {
  const names = readdirSync(folder).filter((name) => ![".git", "WORKSPACE", "REPO.bazel"].includes(name));
  const content = (file) => `${statSync(file).mode & 0o100} ${readFileSync(file, "latin1")}`;
  return Object.fromEntries(names.map((name) => [name, content(join(folder, name))]));
}

const SETTINGS = ["core.autocrlf=false", "commit.gpgSign=false", "user.name=A", "user.email=a@example.com"];
const git = (...args) =>
  succeeds(run("git", [...SETTINGS.flatMap((setting) => ["-c", setting]), ...args], { cwd: checkout }));

const expected = {};
const query = (names, ...flags) =>
  workspace.bazel("query", "--keep_going", ...flags, names.map((name) => `@${name}//:files`).join(" + "));

beforeAll(async () => {
  const files = {};
  for (const [name, [commits, command = MAIL]] of Object.entries(SERIES)) {
    emptyFolder(checkout);
    await git("init", "-q");
    for (const change of [write(SOURCE), ...commits]) {
      change();
      await git("add", "-A");
      await git("commit", "-qm", "A change");
    }
    files[`${name}.patch`] = (
      await git(...command, "--src-prefix=a/", "--dst-prefix=b/", `HEAD~${commits.length}..`)
    ).stdout;
    expected[name] = snapshot(checkout);
  }
  files["misfit.patch"] = files["rename_edit.patch"].replace("\n a 11\n", "\n not there\n");
  const calls = [...NAMES, "misfit"].flatMap((name) =>
    ["", "no_git_"].map(
      (prefix) =>
        `local_patched_repository(name = "${prefix}${name}", path = "lib", patch = "//:${name}.patch", patch_strip = 1)\n`,
    ),
  );
  const module = moduleFile(toolbox, useRepoRule("local_patched_repository"), ...calls);
  workspace.reset(outer(toolbox, { "MODULE.bazel": module, ...below("lib", SOURCE), ...files }));
});

describe("a series gives the tree of its last commit", () => {
  let output;
  beforeAll(async () => {
    output = await fails(query([...NAMES, "misfit"]));
  });

  it.each(NAMES)("for %s", (name) => {
    expect(output).not.toContain(`@${name}: `);
    expect(snapshot(workspace.repository(name))).toEqual(expected[name]);
  });

  it("or fails if a later commit does not fit, and leaves the source alone", () => {
    expect(output).toMatch(/misfit.patch, which does not fit[\s\S]*?b: patch does not apply/);
    expect(workspace.read("lib/a")).toBe(SOURCE.a);
  });
});

describe("without git", () => {
  async function pathWith(folder, tools, files = {}) {
    const bin = emptyFolder(join(toolbox.scratch, folder));
    for (const name of ["find", "cp", "chmod", "sh", ...tools])
      symlinkSync((await succeeds(run("sh", ["-c", `command -v ${name}`]))).stdout.trim(), join(bin, name));
    writeFiles(bin, files);
    return `--repo_env=PATH=${bin}`;
  }

  it("patch applies a series and names with spaces, and a failure points to git", async () => {
    const names = NAMES.filter((name) => name !== "binary_unsigned");
    const all = [...names, "misfit"].map((name) => `no_git_${name}`);
    const output = await fails(query(all, await pathWith("with-patch", ["patch"])));
    expect(output).toMatch(/misfit.patch, which does not fit or is beyond patch. If git would apply it, install git/);
    for (const name of names) {
      expect(output).not.toContain(`@no_git_${name}: `);
      expect(snapshot(workspace.repository(`no_git_${name}`)), name).toEqual(expected[name]);
    }
  });

  it("a patch program that passes over a rename is caught", async () => {
    const path = await pathWith("with-idle-patch", [], { patch: "#!/bin/sh\n" });
    expect(await fails(query(["no_git_space_rename"], path))).toContain(
      "did not make another name. git would apply it",
    );
  });
});
