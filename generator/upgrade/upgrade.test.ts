/** Each case makes up an earlier release, so that it holds however the templates change. */
import { describe, expect, it, vi } from "vitest";
import { renderRuleset } from "../pipeline.js";
import { builtInTemplates } from "../spec/templates.js";
import { generateFrom, mistakesIn, snapshot, warningsAbout } from "../testing/project.js";
import { ejectedWithRecord } from "../testing/recorded.js";
import { editionWith } from "../testing/upgrading.js";
import { eject } from "./eject.js";
import { resolveTemplate } from "./resolve.js";

vi.mock("./removed.js", async (original) => {
  const { REMOVED } = await original();
  return { REMOVED: new Map([...REMOVED, ["lost/piece.sh.hbs", "lost_function() {\n  true\n}\n"]]) };
});

const SPEC = { "s.yaml": "templates: t\nfeatures: [tools, source_tree]\n" };
const SCRIPT = "tools/create_scratch_dir.sh.hbs";
const STARLARK = "source_tree/list_tree.bzl.hbs";
const today = (name) => builtInTemplates().get(name).text;

/** A copy from when the template started with three more lines, of which the second is `second`. */
function earlierCopy(present, edit, { name = present, second = "# Two" } = {}) {
  const base = `# One\n${second}\n# Three\n${today(present)}`;
  return { ...SPEC, ...ejectedWithRecord({ name, base, yours: edit(base) }) };
}

const append = (lines) => (text) => `${text}${lines}\n`;

describe("an override whose built-in template has changed", () => {
  it.each([
    ["under its name", SCRIPT, ""],
    ["in another folder, under another name", "scripts/scratch.sh.hbs", `, and is now called ${SCRIPT}`],
  ])("gives today's ruleset with the edit, %s, and the same after an update", async (_, name, moved) => {
    const files = earlierCopy(SCRIPT, append("echo mine"), { name });
    const expected = new Map(renderRuleset({ features: ["tools", "source_tree"] }));
    const script = expected.get("tools/create_scratch_dir.sh");
    expected.set("tools/create_scratch_dir.sh", { ...script, content: `${script.content}echo mine\n` });

    const mine = editionWith(files);
    const before = snapshot(mine.folder);
    expect((await mine.generate()).files).toEqual(expected);
    expect(snapshot(mine.folder)).toEqual(before);
    expect(await warningsAbout(files)).toEqual([
      `t/${name}: the built-in template has changed since this was ejected${moved} | ` +
        "Your changes were merged into it. Run `rulegen eject --update --to 't'` to make that lasting.",
    ]);

    expect(mine.update(name).unfinished).toEqual([]);
    expect([mine.read(SCRIPT), mine.has(name)]).toEqual([`${today(SCRIPT)}echo mine\n`, name === SCRIPT]);
    expect(mine.upgrade().warnings).toEqual([]);
  });

  it("is not ejected a second time under its new name", () => {
    const { folder } = editionWith(earlierCopy(SCRIPT, append("echo mine"), { name: "scripts/scratch.sh.hbs" }));
    expect(() => eject(builtInTemplates().get(SCRIPT), folder)).toThrow(/scratch.sh.hbs exists already.*--update/);
  });

  it("stops generate at the line that both sides changed, until the update's marks are settled", async () => {
    const files = earlierCopy(SCRIPT, (text) => text.replace("# Two", "# Mine"));
    expect(await mistakesIn(files)).toEqual([
      expect.stringMatching(
        `^t/${SCRIPT}:2:1 you and the built-in template have both changed these lines . Run .rulegen eject --update`,
      ),
    ]);
    const mine = editionWith(files);
    expect(mine.update().unfinished).toEqual([expect.stringContaining("has conflict marks")]);
    expect(mine.read(SCRIPT)).toMatch(/^<{7} yours\n# One\n# Mine\n/);
  });

  it.each([
    ["a function of its own", "tidy() { true; }", "tidy now", "tidy"],
    ["a variable", 'echo "$depth"', 'echo "${depth}"', "depth"],
    ["a function of a library that it called", "other_library_call", "other_library_call again", "other_library_call"],
    ["a function of a library that was removed", "# Two", "lost_function", "lost_function"],
  ])("stops generate where a script's edit uses %s, which is gone", async (_, second, line, name) => {
    const files = earlierCopy(SCRIPT, append(line), { second });
    const at = today(SCRIPT).split("\n").length + 3;
    expect(await mistakesIn(files)).toEqual([
      expect.stringContaining(`t/${SCRIPT}:${at}:1 your change uses ${name}, which is gone`),
    ]);
    const mine = editionWith(files);
    expect(mine.update().unfinished).toHaveLength(1);
    expect(mine.read(SCRIPT)).toContain(`<<<<<<< yours, which uses ${name}\n${line}\n`);
  });

  it("takes no word of a message or a comment for a name", () => {
    const files = earlierCopy(SCRIPT, append('echo "out of my depth" # lost_function'), { second: 'echo "$depth"' });
    expect(editionWith(files).upgrade().problems).toEqual([]);
  });

  it("reports a mistake in the edit at its line of the user's file", async () => {
    const at = today(STARLARK).split("\n").length + 3;
    expect(await mistakesIn(earlierCopy(STARLARK, append("MINE = unknown")))).toEqual([
      expect.stringContaining(`t/${STARLARK}:${at}:8 unknown is neither defined`),
    ]);
  });

  it("reports a mistake in a line that the merge brought at the built-in template", async () => {
    const lines = today(STARLARK).split("\n");
    const definition = lines.findLastIndex((line) => line.startsWith("def _"));
    const [name] = /_\w+/.exec(lines[definition]);
    // Then nothing called the function, so the user could rename it.
    const base = lines.filter((line, index) => index === definition || !line.includes(`${name}(`)).join("\n");
    const yours = base.replace(`def ${name}(`, "def _renamed(");
    expect(await mistakesIn({ ...SPEC, ...ejectedWithRecord({ name: STARLARK, base, yours }) })).toEqual([
      expect.stringMatching(`^templates/${STARLARK}:\\d+:\\d+ ${name} is neither .*, once merged with .*t/${STARLARK}`),
    ]);
  });
});

describe("an override of a template that is gone", () => {
  const name = "tools/old.sh.hbs";
  const lines = today(SCRIPT)
    .split("\n")
    .filter((line) => /^\w.{20}/.test(line))
    .slice(0, 4);
  const filler = Array.from({ length: 20 }, (_, index) => `echo "line ${index} of the old script"`);
  const base = `${[...lines, ...filler].join("\n")}\n`;
  const copy = (yours) => ({ ...SPEC, ...ejectedWithRecord({ name, base, yours }) });

  it("stops nothing if it was never edited, and an update removes it", async () => {
    const mine = editionWith(copy(base));
    await mine.generate();
    expect(mine.warnings).toEqual([expect.stringContaining("holds no change of yours")]);
    expect([mine.update("old.sh").unfinished, mine.has(name)]).toEqual([[], false]);
  });

  it("stops generate, and an update makes the edit where its lines went", async () => {
    const edit = (text) => text.replace(lines[1], () => `${lines[1]} # Mine`);
    expect(await mistakesIn(copy(edit(base)))).toEqual([
      expect.stringContaining(`t/${name}:2:1 rulegen no longer has this template, whose lines went to ${SCRIPT}`),
    ]);
    const mine = editionWith(copy(edit(base)));
    expect(mine.update().unfinished).toEqual([]);
    expect([mine.read(SCRIPT), mine.has(name), mine.upgrade().problems]).toEqual([edit(today(SCRIPT)), false, []]);
  });

  it("has no successor in a template that only imports the same", () => {
    const java = [...builtInTemplates().values()].filter((template) => template.name.endsWith(".java.hbs"));
    const imports = java.flatMap(({ text }) => text.match(/^import .*\n/gm) ?? []).join("");
    const mine = editionWith(ejectedWithRecord({ name: "Old.java.hbs", base: imports, yours: `${imports}// Mine\n` }));
    expect([mine.update().unfinished, mine.has("Old.java.hbs")]).toEqual([[expect.stringContaining("+// Mine")], true]);
  });

  it("has an edit of lines that went nowhere put between marks, and the file kept", () => {
    const yours = base.replace("line 9", "my line");
    const mine = editionWith(copy(yours));
    expect(mine.update().unfinished).toEqual([expect.stringContaining("has conflict marks")]);
    expect([mine.read(SCRIPT), mine.read(`${name}.orig`)]).toEqual([expect.stringContaining("my line"), yours]);
  });
});

describe("the name of a template that was removed", () => {
  it("still serves the user's includes and files", async () => {
    const { files } = await generateFrom({
      "s.yaml":
        "templates: t\nfeatures: []\nfiles: [{path: a.sh, template: a.hbs}, {path: b.sh, template: lost/piece.sh.hbs}]",
      "t/a.hbs": "{{> lost/piece.sh}}\n",
    });
    for (const path of ["a.sh", "b.sh"]) expect(files.get(path).content).toContain("lost_function() {");
  });

  it("is not ignored on a copy that has no record", async () => {
    expect(await mistakesIn({ ...SPEC, "t/lost/piece.sh.hbs": "mine\n" })).toEqual([
      expect.stringContaining("t/lost/piece.sh.hbs:1:1 rulegen no longer has this template"),
    ]);
  });

  it("is explained by eject", () => {
    expect(() => resolveTemplate("piece.sh")).toThrow("lost/piece.sh.hbs is no longer one of the built-in templates");
  });
});
