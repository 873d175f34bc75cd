/** Overrides that were ejected from the last release, against whatever has become of its templates since. */
import { expect, it } from "vitest";
import { renderRuleset } from "../pipeline.js";
import { sortedByPath } from "../render/files.js";
import { builtInTemplates } from "../spec/templates.js";
import { snapshot } from "../testing/project.js";
import { ejectedWithRecord, recordedTemplates } from "../testing/recorded.js";
import { editionWith } from "../testing/upgrading.js";
import { REMOVED } from "./removed.js";

const RECORDED = recordedTemplates();
const EDIT = "{{! The user's line }}";

/** Adds a line in the middle, between two top-level blocks. */
function withEdit(text) {
  const lines = text.split("\n");
  const gaps = lines.flatMap((line, index) => (line === "" && /^\S/.test(lines[index + 1] ?? "") ? index + 1 : []));
  return lines.toSpliced(gaps[gaps.length >> 1] ?? 0, 0, EDIT).join("\n");
}

function editedCopyOf(...names) {
  const copies = names.map((name) => ({ name, base: RECORDED.get(name), yours: withEdit(RECORDED.get(name)) }));
  return editionWith(ejectedWithRecord(...copies));
}

/** Of the built-in names, each whose text in the edition is another. */
function differences({ templates }) {
  return [...builtInTemplates()].flatMap(([name, { text }]) =>
    templates.get(name).text === text ? [] : [[name, templates.get(name).text]],
  );
}

it.each([...RECORDED.keys()])("an edit of %s is merged, or stops generate until it is migrated", async (name) => {
  const mine = editedCopyOf(name);
  const { edition, problems, warnings } = mine.upgrade();
  const isUnchanged = builtInTemplates().get(name)?.text === RECORDED.get(name);
  if (isUnchanged) expect([problems, warnings]).toEqual([[], []]);

  if (problems.length === 0) {
    const [[present, text], ...others] = differences(edition);
    expect([text.split(`${EDIT}\n`).length, others]).toEqual([2, []]);
    expect(text.replace(`${EDIT}\n`, "")).toBe(builtInTemplates().get(present).text);
    expect(edition.builtIn).toEqual(editionWith({ "t/none": "" }).upgrade().edition.builtIn);
    if (isUnchanged) return;
    expect(warnings).toEqual([expect.objectContaining({ fix: expect.stringMatching(/eject --update.* lasting/) })]);
    expect(mine.update().unfinished).toEqual([]);
    expect([mine.read(present), mine.upgrade().warnings]).toEqual([text, []]);
    return;
  }

  await expect(mine.generate()).rejects.toThrow(new RegExp(`t/${name}:\\d+:1: [^]*rulegen eject --update`));
  const { unfinished } = mine.update();
  const overrides = Object.entries(snapshot(mine.folder)).filter(([path]) => path.endsWith(".hbs"));
  expect(overrides.filter(([, text]) => text.includes(EDIT))).toHaveLength(1);
  // Whatever is left to do goes on stopping generate.
  expect(mine.upgrade().problems.length > 0).toBe(unfinished.length > 0);
});

it("renders all the edits that merge, which are comments, to today's ruleset", async () => {
  const merging = [...RECORDED.keys()].filter(
    (name) => builtInTemplates().has(name) && editedCopyOf(name).upgrade().problems.length === 0,
  );
  expect(merging.length).toBeGreaterThan(RECORDED.size / 2);
  expect((await editedCopyOf(...merging).generate()).files).toEqual(renderRuleset());
});

// After removing or renaming a template, run this file with `--update`.
it("keeps the text of each released template that has lost its name", async () => {
  const removed = sortedByPath([...REMOVED, ...RECORDED].filter(([name]) => !builtInTemplates().has(name)));
  await expect(`${JSON.stringify(Object.fromEntries(removed), null, 2)}\n`).toMatchFileSnapshot("removed.json");
});
