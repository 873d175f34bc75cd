import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { utf16, writeFiles } from "../../e2e/harness/files.js";
import { renderRuleset } from "../pipeline.js";
import { builtInTemplates } from "../spec/templates.js";
import { mistakesIn, snapshot } from "../testing/project.js";
import { editedByUser, ejectedByRelease, releasedText } from "../testing/released.js";
import { editionWith } from "../testing/upgrading.js";
import { eject } from "./eject.js";
import { RELEASED } from "./first-release/released.js";
import { RECORD_PATH } from "./record.js";
import { resolveTemplate } from "./resolve.js";

const LAUNCHER = "integration_tests/launcher.sh.hbs";
const NEW_LAUNCHER = "integration_tests/runtime/launcher.sh.hbs";
const CHECK = "integration_tests/version_check.bzl.hbs";
const NEW_CHECK = "integration_tests/declare/version_check.bzl.hbs";
const LICENSE = "scaffold/LICENSE.hbs";
const builtIn = (name) => builtInTemplates().get(name)?.text;

/** The licence as an earlier rulegen would have ejected it, when its first line differed. */
function ejectedEarlier(edit) {
  const lines = ["Earlier", ...builtIn(LICENSE).split("\n").slice(1)];
  const record = { formatVersion: 1, templates: { [LICENSE]: { version: "0.0.1", lines } } };
  return editionWith({ [`t/${LICENSE}`]: edit(lines.join("\n")), [`t/${RECORD_PATH}`]: JSON.stringify(record) });
}

describe("eject", () => {
  it("records what it copied, so that an edit brings no warning and needs no update", async () => {
    const mine = editionWith({});
    eject(resolveTemplate("source_tree.bzl").template, mine.folder);
    writeFiles(mine.folder, {
      "source_tree/source_tree.bzl.hbs": `${mine.read("source_tree/source_tree.bzl.hbs")}# Mine\n`,
    });
    await mine.generate();
    const before = snapshot(mine.folder);
    expect([mine.warnings, mine.update()]).toEqual([[], { reports: [], unfinished: [] }]);
    expect(snapshot(mine.folder)).toEqual(before);
  });

  it("takes every name that the release took", () => {
    for (const name of RELEASED.keys()) expect(builtInTemplates().has(resolveTemplate(name).template.name)).toBe(true);
    const names = ["launcher.sh", "files.sh", "partials/split_words.sh", "integration_tests/runtime/lib/files.sh"];
    expect(names.map((name) => resolveTemplate(name).template.name)).toEqual([
      NEW_LAUNCHER,
      "partials/files.sh.hbs",
      "integration_tests/runtime/lib/words.sh.hbs",
      "integration_tests/runtime/lib/files.sh.hbs",
    ]);
  });

  it("writes no second override beside the release's", () => {
    const { folder } = editionWith(ejectedByRelease(CHECK));
    expect(() => eject(resolveTemplate(CHECK).template, folder)).toThrow(/exists already.*eject --update/);
  });

  it.each([
    ['{\n"formatVersion": 1,\n<<<<<<< HEAD\n}', ":3:1 the record of ejected templates is not JSON | Restore it"],
    ['{"formatVersion": 2}', "format version 2 is newer than this rulegen reads"],
    ['{"formatVersion": 1, "templates": {"a": 1}}', "not a record of ejected templates"],
  ])("refuses the record %j", async (record, expected) => {
    const files = { "s.yaml": "templates: t", [`t/${RECORD_PATH}`]: record };
    expect(await mistakesIn(files)).toEqual([expect.stringContaining(expected)]);
  });
});

describe("eject --update", () => {
  it("merges a later built-in template, which ends the warning", async () => {
    const mine = ejectedEarlier((text) => `${text}Mine\n`);
    await mine.generate();
    expect(mine.warnings.splice(0)).toEqual([expect.stringContaining("has changed since this was ejected")]);
    expect(mine.update().unfinished).toEqual([]);
    expect(mine.read(LICENSE)).toBe(`${builtIn(LICENSE)}Mine\n`);
    await mine.generate();
    expect(mine.warnings).toEqual([]);
  });

  it("marks a conflict, which stops generate and is not merged twice", async () => {
    const mine = ejectedEarlier((text) => text.replace("Earlier", "Mine"));
    const unfinished = [expect.stringContaining(`${LICENSE}:1: has conflict marks`)];
    expect(mine.update().unfinished).toEqual(unfinished);
    const marked = mine.read(LICENSE);
    expect(marked).toMatch(/^<{7} yours\nMine\n\|{7} as ejected\nEarlier\n={7}\n.*\n>{7} built-in\n/);
    await expect(mine.generate()).rejects.toThrow(/LICENSE.hbs:1:1: the template still has conflict marks/);
    expect([mine.update().unfinished, mine.read(LICENSE)]).toEqual([unfinished, marked]);
  });

  it("turns all the release's templates, unchanged, into today's", async () => {
    const mine = editionWith(ejectedByRelease(...RELEASED.keys()));
    expect(mine.update().unfinished).toEqual([]);
    expect((await mine.generate()).files).toEqual(renderRuleset());
    expect(mine.warnings).toEqual([]);
  });

  it("moves a file, with today's labels in the user's own lines too", () => {
    const load = 'load(":version_names.bzl", "version_names")\n';
    const mine = editionWith({
      [`t/${CHECK}`]: `${releasedText(CHECK).replace(load, `${load}load(":globs.bzl", "globs")\n`)}# Mine\n`,
    });
    expect(mine.update().unfinished).toEqual([]);
    expect(mine.has(CHECK)).toBe(false);
    const globs = 'load("//bazel_integration_test/private/shared:globs.bzl", "globs")\n';
    expect(mine.read(NEW_CHECK)).toContain(globs);
    expect(mine.read(NEW_CHECK).replace(globs, "")).toBe(`${builtIn(NEW_CHECK)}# Mine\n`);
  });

  it.each([
    ["CRLF and a byte-order mark", (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`)],
    ["UTF-16", utf16],
  ])("merges a file with %s, and saves it so", async (_, save) => {
    const mine = editionWith({ [`t/${CHECK}`]: save(`${releasedText(CHECK)}# Zoë\n`) });
    expect(mine.update().unfinished).toEqual([]);
    expect(readFileSync(join(mine.folder, NEW_CHECK))).toEqual(save(`${builtIn(NEW_CHECK)}# Zoë\n`));
    writeFileSync(join(mine.folder, RECORD_PATH), save(mine.read(RECORD_PATH)));
    await mine.generate();
    expect(mine.warnings).toEqual([]);
  });

  it("merges an override under the release's name into one under today's", () => {
    const mine = editionWith({});
    eject(resolveTemplate(NEW_CHECK).template, mine.folder);
    writeFiles(mine.folder, { [NEW_CHECK]: `# New\n${builtIn(NEW_CHECK)}`, [CHECK]: `${releasedText(CHECK)}# Old\n` });
    mine.update();
    expect(mine.read(NEW_CHECK)).toBe(`# New\n${builtIn(NEW_CHECK)}# Old\n`);
  });

  it("changes nothing if one file cannot be written", () => {
    const mine = editionWith({
      ...ejectedByRelease("source_tree/list_tree.bzl.hbs", CHECK),
      "t/integration_tests/declare": "",
    });
    const before = snapshot(mine.folder);
    expect(mine.update).toThrow("in the way");
    expect(snapshot(mine.folder)).toEqual(before);
  });

  it("shows the changes to a recorded template that is gone, and keeps the file", async () => {
    const record = { formatVersion: 1, templates: { "gone.hbs": { version: "0.2.0", lines: ["a", ""] } } };
    const mine = editionWith({ "t/gone.hbs": "a\nmine\n", [`t/${RECORD_PATH}`]: JSON.stringify(record) });
    await expect(mine.generate()).rejects.toThrow("gone.hbs:2:1: rulegen no longer has this template");
    expect([mine.update().unfinished, mine.has("gone.hbs")]).toEqual([[expect.stringContaining("\n+mine")], true]);
  });
});

describe("an edited piece of the release's run time", () => {
  it("has its change carried to the same lines in today's, and shown", async () => {
    const line = "own_path_entry=$state/bin:\n";
    const mine = editionWith(editedByUser(LAUNCHER, line, `${line}export ACME=1\n`));
    expect(mine.update()).toEqual({ reports: [expect.stringContaining("\n+export ACME=1\n")], unfinished: [] });
    expect(mine.read(NEW_LAUNCHER)).toBe(builtIn(NEW_LAUNCHER).replace(line, `${line}export ACME=1\n`));
    expect(mine.has(LAUNCHER)).toBe(false);
    await mine.generate();
    expect(mine.warnings).toEqual([]);
  });

  it("has its change carried into the library that took those lines", () => {
    const mine = editionWith(editedByUser("partials/is_workspace.sh.hbs", "-f $1/REPO.bazel", "-f $1/ACME"));
    expect(mine.update().unfinished).toEqual([]);
    expect(mine.read("integration_tests/runtime/lib/files.sh.hbs")).toContain("-f $1/ACME");
  });

  it.each([
    ["whose lines are gone", 'heed_rc_file "$workspace/.bazelrc"', 'heed_rc_file "$workspace/acme.rc"'],
    ["that calls a function that is gone", "own_path_entry=$state/bin:", "own_path_entry=$state/bin:; split_words a"],
  ])("has a change %s put between conflict marks", async (_, old, replacement) => {
    const mine = editionWith(editedByUser(LAUNCHER, old, replacement));
    expect(mine.update().unfinished).toEqual([expect.stringContaining("has conflict marks")]);
    expect(mine.read(NEW_LAUNCHER)).toContain(replacement);
    expect(mine.read(`${LAUNCHER}.orig`)).toBe(releasedText(LAUNCHER).replace(old, () => replacement));
    await expect(mine.generate()).rejects.toThrow("still has conflict marks");
  });

  it("stays for the user's own template that includes it", async () => {
    const mine = editionWith({
      "s.yaml": "templates: t\nfiles: [{path: a.sh, template: a.hbs}]",
      "t/a.hbs": "{{> partials/is_workspace.sh}}\n",
      ...editedByUser("partials/is_workspace.sh.hbs", "-f $1/REPO.bazel", "-f $1/ACME"),
    });
    mine.update();
    expect((await mine.generate()).files.get("a.sh")?.content).toContain("-f $1/ACME");
    expect(mine.update()).toEqual({ reports: [], unfinished: [] });
  });
});
