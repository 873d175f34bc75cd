import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync, renameSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { utf16, writeFiles } from "../../e2e/harness/files.js";
import { project, RULEGEN, snapshot } from "../testing/project.js";
import { findDrift } from "./check.js";
import { writeOutput } from "./write.js";

vi.mock("node:fs", async (original) => {
  const fs = await original();
  return { ...fs, renameSync: vi.fn(fs.renameSync) };
});

const files = (contents) =>
  new Map(
    Object.entries(contents).map(([path, content]) => [path, { content, mode: path.endsWith(".sh") ? 0o755 : 0o644 }]),
  );
const FIRST = files({ same: "same\n", "run.sh": "one\n", "deep/er/old": "old\n" });
const SECOND = files({ same: "same\n", "run.sh": "two\n", "new/file": "new\n" });
const MANIFEST = ".rulegen-manifest.json";

function written() {
  const folder = project();
  writeOutput(folder, FIRST);
  return folder;
}

describe("the writer", () => {
  it("updates, removes its own orphans, and leaves unchanged and foreign files alone", () => {
    const folder = written();
    writeFiles(folder, { "notes.txt": "mine" });
    const { ino, ctimeMs } = statSync(join(folder, "same"));
    expect(writeOutput(folder, SECOND)).toEqual({
      written: ["run.sh", "new/file"],
      removed: ["deep/er/old"],
      kept: [],
      reverted: [],
    });
    expect(Object.keys(snapshot(folder)).sort()).toEqual([MANIFEST, "new", "new/file", "notes.txt", "run.sh", "same"]);
    expect(snapshot(folder)["run.sh"]).toBe("755 two\n");
    expect(statSync(join(folder, "same"))).toMatchObject({ ino, ctimeMs });
  });

  it("turns its own file into a folder and back, unless the folder holds someone else's", () => {
    const folder = written();
    const swapped = files({ "same/inside": "", deep: "" });
    writeOutput(folder, swapped);
    expect(findDrift(folder, swapped)).toEqual([]);
    writeFiles(folder, { "same/mine": "" });
    expect(() => writeOutput(folder, FIRST)).toThrow("in the way of same");
  });

  it("says which edits it replaced", () => {
    const folder = written();
    writeFiles(folder, { same: "edited" });
    expect(writeOutput(folder, SECOND).reverted).toEqual(["same"]);
  });

  it("keeps an orphan that someone edited", () => {
    const folder = written();
    writeFiles(folder, { "deep/er/old": "edited" });
    expect(writeOutput(folder, SECOND).kept).toEqual(["deep/er/old"]);
    expect(readFileSync(join(folder, "deep/er/old"), "utf8")).toBe("edited");
  });

  it.each([
    [{ "new/file": "mine" }, "will not overwrite them"],
    [{ new: "a file where a folder goes" }, "in the way of new/file"],
    [{ new: { link: "deep" } }, "in the way of new/file"],
    [{ [MANIFEST]: "{" }, /not JSON.*delete that one file/],
    [{ [MANIFEST]: '{"formatVersion": 2}' }, "format version 2 is newer"],
    [{ [MANIFEST]: '{"formatVersion": 1, "files": {"../x": ""}}' }, "leaves the output folder"],
  ])("changes nothing with %j in the folder", (obstacle, message) => {
    const folder = written();
    writeFiles(folder, obstacle);
    const before = snapshot(folder);
    expect(() => writeOutput(folder, SECOND)).toThrow(message);
    expect(snapshot(folder)).toEqual(before);
  });

  it.each([1, 2, 3, 4])("leaves the old output whole when rename %d fails", (failing) => {
    const folder = written();
    const before = snapshot(folder);
    const real = renameSync.getMockImplementation();
    for (let call = 1; call < failing; call++) renameSync.mockImplementationOnce(real);
    renameSync.mockImplementationOnce(() => {
      throw new Error("disk full");
    });
    expect(() => writeOutput(folder, SECOND)).toThrow("could not write (disk full). Nothing was changed.");
    expect(snapshot(folder)).toEqual(before);
  });

  it("never leaves a file absent that it replaces", () => {
    const folder = written();
    renameSync.mockClear();
    writeOutput(folder, SECOND);
    const movedAway = renameSync.mock.calls.map(([from]) => from).filter((from) => !from.includes(".rulegen-staging"));
    expect(movedAway).toEqual([join(folder, "deep/er/old")]);
  });

  it("knows its own files after a checkout with CRLF, and the drift check names that cause", () => {
    const folder = written();
    writeFiles(folder, { same: Buffer.from("same\r\n"), "deep/er/old": Buffer.from("old\r\n") });
    expect(findDrift(folder, FIRST)).toEqual(Array(2).fill(expect.stringContaining("has CRLF line endings")));
    expect(writeOutput(folder, SECOND)).toMatchObject({ removed: ["deep/er/old"], kept: [], reverted: [] });
  });

  it("reads format version 1, however it was saved", () => {
    const stored =
      '{\r\n"formatVersion": 1,\r\n"files": {"old": "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"}}';
    const folder = project({ [MANIFEST]: utf16(stored), old: "" });
    expect(writeOutput(folder, FIRST).removed).toEqual(["old"]);
  });
});

describe("a killed run's staging", () => {
  const staging = (folder) => Object.keys(snapshot(folder)).filter((path) => /^\.rulegen-staging[^/]*$/.test(path));

  it("is reported by the drift check, and removed by the next run, which finishes the write", () => {
    const folder = written();
    const dieAtSecondRename = `
      import fs from "node:fs";
      import { syncBuiltinESMExports } from "node:module";
      const { renameSync } = fs;
      let calls = 0;
      fs.renameSync = (...paths) => (++calls === 2 ? process.kill(process.pid, "SIGKILL") : renameSync(...paths));
      syncBuiltinESMExports();
      const { writeOutput } = await import(${JSON.stringify(new URL("write.ts", import.meta.url))});
      writeOutput(${JSON.stringify(folder)}, new Map(${JSON.stringify([...SECOND])}));`;
    const args = [...RULEGEN.slice(0, 2), "--input-type=module", "--eval", dieAtSecondRename];
    expect(spawnSync(process.execPath, args).signal).toBe("SIGKILL");
    expect(findDrift(folder, SECOND).at(-1)).toMatch(/\.rulegen-staging-.*: left by a run that was killed/);
    writeOutput(folder, SECOND);
    expect([staging(folder), findDrift(folder, SECOND)]).toEqual([[], []]);
  });

  it("is removed even with nothing to write, unless its run may still be alive", () => {
    const folder = written();
    const [alive, old] = ["aaaaaa", "bbbbbb"].map((suffix) => `.rulegen-staging-${process.ppid}-${suffix}`);
    writeFiles(folder, { [`${alive}/new-0`]: "", [`${old}/new-0`]: "", ".rulegen-staging-Ab12Cd/new-0": "" });
    utimesSync(join(folder, old), 0, 0);
    writeOutput(folder, FIRST);
    expect(staging(folder)).toEqual([alive]);
  });
});

describe("the drift check", () => {
  it("finds nothing in fresh output", () => {
    expect(findDrift(written(), FIRST)).toEqual([]);
  });

  it("reports content, modes, missing and orphaned files, and writes nothing", () => {
    const folder = written();
    chmodSync(join(folder, "same"), 0o755);
    const before = snapshot(folder);
    expect(findDrift(folder, SECOND).map((report) => report.replaceAll(`${folder}/`, ""))).toEqual([
      "deep/er/old: orphaned, the spec no longer renders it",
      "same: mode is 755, should be 644",
      expect.stringMatching(/^run.sh: content differs\n--- run.sh[\s\S]*\n-one\n\+two$/),
      "new/file: missing",
    ]);
    expect(snapshot(folder)).toEqual(before);
  });

  it("reports a lost manifest, which the writer then restores", () => {
    const folder = written();
    rmSync(join(folder, MANIFEST));
    expect(findDrift(folder, FIRST)).toEqual([expect.stringContaining(`${MANIFEST}: missing`)]);
    writeOutput(folder, FIRST);
    expect(existsSync(join(folder, MANIFEST))).toBe(true);
  });
});
