/** The script behind `git_archive`, against git itself. */
import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, cpSync, lstatSync, mkdtempSync, readdirSync, readFileSync, utimesSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { extract } from "tar-stream";
import { afterAll, beforeEach, expect, it } from "vitest";
import { CHECKOUT, emptyFolder, type Files, remove, sha256, writeFiles } from "../harness/files.js";

const SCRIPTS = join(CHECKOUT, "rules_out/bazel_integration_test/private/release_test");
const root = mkdtempSync(join(tmpdir(), "git archive:"));
const main = join(root, "main");
const identity = ["AUTHOR", "COMMITTER"].flatMap((role) => [
  [`GIT_${role}_NAME`, "a"],
  [`GIT_${role}_EMAIL`, "a@example.com"],
  [`GIT_${role}_DATE`, "2020-02-02T02:02:02Z"],
]);
const bare = { PATH: process.env.PATH, HOME: root, GIT_CONFIG_NOSYSTEM: "1" };
const git = (cwd: string, ...args: string[]) =>
  execFileSync("git", args, { cwd, env: { ...bare, ...Object.fromEntries(identity) }, stdio: "pipe" });

function begin(files: Files) {
  emptyFolder(root);
  writeFiles(main, files);
  git(main, "init", "-q", "--template=");
  git(main, "add", "-A", "-f");
  git(main, "commit", "-qm", "first");
}

function pack(folder: string) {
  writeFiles(root, { "outside.sh": "echo packed as outside a checkout >&2\n" });
  const args = [join(SCRIPTS, "pack_checkout.sh"), folder, "", "untracked", "outside.sh", "out.tar.gz", "top"];
  return spawnSync("bash", args, { cwd: root, env: bare, encoding: "utf8" });
}

function packed(folder: string): Buffer {
  const { status, stderr } = pack(folder);
  expect(status, stderr).toBe(0);
  return gunzipSync(readFileSync(join(root, "out.tar.gz")));
}

async function entries(tar: Buffer): Promise<string[]> {
  const reader = extract();
  reader.end(tar);
  const found: string[] = [];
  for await (const entry of reader) {
    let bytes = "";
    for await (const chunk of entry) bytes += Buffer.from(chunk as Uint8Array).toString("latin1");
    const { name, type, mode, linkname } = entry.header;
    found.push([name, type, mode?.toString(8), linkname, bytes].join(" "));
  }
  return found;
}

const gitFolder = () =>
  readdirSync(join(main, ".git"), { recursive: true, encoding: "utf8" }).map((path) => {
    const file = join(main, ".git", path);
    return `${path} ${lstatSync(file).isFile() ? sha256(readFileSync(file)) : ""}`;
  });

beforeEach(() => void emptyFolder(root));
afterAll(() => remove(root));

const PATHS = ["", "sub/", "sub/e2e/", "sub/build.d/"].flatMap((folder) =>
  ["BUILD", "a.txt", "b é.tmp", "new\nline"].map((name) => folder + name),
);
const content = fc.oneof(
  fc.constantFrom("", "one\n", "two\r\nlines\r\n", "#!/bin/sh\n", "$Id$\n", "$Format:%ct$\n", "\0\x01"),
  fc.constantFrom("a.txt", "../a.txt", "nowhere", "/etc/passwd", "../../outside.sh", "e2e").map((link) => ({ link })),
);
const lines = (...choices: string[]) => fc.subarray(choices).map((chosen) => `${chosen.join("\n")}\n`);
const attributes = lines(
  "e2e export-ignore",
  "*.tmp export-ignore",
  "* text=auto",
  "*.txt eol=crlf ident export-subst",
  "BUILD filter=loud",
);
const ignores = lines("*.tmp", "build", "e2e/", "a.txt");
const files = fc.dictionary(fc.constantFrom(...PATHS), content, { minKeys: 3, noNullPrototype: true });
const edit = fc.tuple(
  fc.constantFrom("write", "add", "intend", "delete", "untrack", "chmod", "touch"),
  fc.constantFrom(...PATHS),
  content,
);
const checkout = fc.record({
  files,
  rules: fc.record({ ".gitattributes": attributes, "sub/.gitattributes": attributes, ".gitignore": ignores }),
  newAttributes: fc.option(attributes),
  own: fc.record({ "info/exclude": ignores, "info/attributes": fc.constantFrom("", "*.txt export-ignore\n") }),
  settings: fc.subarray([
    "[core]\nignorecase = true",
    "[core]\nautocrlf = true",
    "[core]\nsplitIndex = true",
    "[tar]\numask = 022",
    '[filter "loud"]\nclean = tr a-z A-Z\nsmudge = sed s/^/+/',
  ]),
  edits: fc.array(edit, { maxLength: 8, size: "max" }),
  inWorktree: fc.boolean(),
  below: fc.constantFrom("", "sub"),
});

it("gives what git archive gives once the edits are committed, and leaves .git as it was", async () => {
  const property = fc.asyncProperty(checkout, async (given) => {
    begin({ ...given.files, ...given.rules, "sub/kept": "" });
    writeFiles(join(main, ".git"), { ...given.own, "hooks/post-index-change": '#!/bin/sh\necho >>"$0.ran"\n' });
    writeFiles(root, { ".gitconfig": `${given.settings.join("\n")}\n` });
    const top = given.inWorktree ? join(root, "worktree") : main;
    if (given.inWorktree) git(main, "worktree", "add", "-q", top);
    if (given.newAttributes) writeFiles(top, { "sub/.gitattributes": given.newAttributes });
    for (const [kind, path, text] of given.edits) {
      const file = join(top, path);
      const isFile = lstatSync(file, { throwIfNoEntry: false })?.isFile();
      if (["write", "add", "intend", "delete"].includes(kind)) remove(file);
      if (["write", "add", "intend"].includes(kind)) writeFiles(top, { [path]: text });
      if (kind === "add" || kind === "intend") git(top, "add", kind === "add" ? "-f" : "-fN", path);
      if (kind === "untrack") git(top, "update-index", "--force-remove", path);
      if (kind === "chmod" && isFile) chmodSync(file, lstatSync(file).mode ^ 0o111);
      if (kind === "touch" && isFile) utimesSync(file, 1, 1);
    }

    const before = gitFolder();
    const ours = packed(join(top, given.below));
    expect(gitFolder()).toEqual(before);
    git(top, "commit", "-qam", "edits", "--allow-empty");
    expect(await entries(ours)).toEqual(await entries(git(join(top, given.below), "archive", "--prefix=top/", "HEAD")));
  });
  await fc.assert(property, { seed: 18, numRuns: Number(process.env.RUNS ?? 25) });
});

it("packs HEAD itself when nothing is edited, and the same edits to the same bytes", () => {
  begin({ ".gitattributes": "id export-subst\n", id: "$Format:%H$" });
  expect(packed(main).equals(git(main, "archive", "--prefix=top/", "HEAD"))).toBe(true);
  writeFiles(main, { id: "edited $Format:%H %ct$" });
  const first = packed(main);
  expect(first.toString()).toMatch(/edited \w{40,} 1580608922/);
  expect(packed(main).equals(first)).toBe(true);
});

it("packs a submodule as an empty folder, and staged files before the first commit", async () => {
  begin({ a: "" });
  cpSync(main, join(root, "other"), { recursive: true });
  remove(join(main, ".git"));
  cpSync(join(root, "other"), join(main, "inner"), { recursive: true });
  git(main, "init", "-q");
  git(main, "add", "-A");
  expect((await entries(packed(main))).map((line) => line.split(" ")[0])).toEqual(["top/", "top/a", "top/inner/"]);
});

it("lists what git does not track", () => {
  begin({ ".gitignore": "dist\n" });
  writeFiles(main, { "new/é": "", "dist/a": "", "bazel-bin": { link: "dist" } });
  packed(main);
  expect(readFileSync(join(root, "untracked"), "utf8")).toBe("?top/new/é\n!top/dist/\n");
});

it("takes an ignored folder for one outside the checkout, and refuses one that was never added", () => {
  begin({ ".gitignore": "dist\n" });
  writeFiles(main, { "new/a": "", "dist/inner/a": "" });
  expect(pack(join(main, "dist/inner"))).toMatchObject({ status: 0, stderr: "packed as outside a checkout\n" });
  expect(pack(join(main, "new"))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("git tracks no file in"),
  });
});
