import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { PRIVATE } from "../../features/feature.js";
import { findDrift } from "../../output/check.js";
import { formatStarlark } from "../../output/format.js";
import { writeOutput } from "../../output/write.js";
import { renderRuleset } from "../../pipeline.js";
import { render } from "../../render/render.js";
import { assemble } from "../../spec/assemble.js";
import { sourceFromValue } from "../../spec/load.js";
import { builtInTemplates } from "../../spec/templates.js";
import { validate } from "../../spec/validate.js";
import { generateFrom, mistakesIn, project, snapshot, warningsAbout } from "../../testing/project.js";
import {
  conflictingText,
  conflictingWithToday,
  editedByUser,
  ejectedByRelease,
  RELEASED_STARLARK,
  releasedText,
  unpackReleasedOutput,
} from "../../testing/released.js";
import { editionWith } from "../../testing/upgrading.js";
import { RELEASED } from "./released.js";
import { hasChangedSinceRelease } from "./relocate.js";
import { presentName, RETIRED, successorsOf } from "./successors.js";

const SPEC = { "s.yaml": "templates: t\n" };
const TESTS = `${PRIVATE}/integration_tests`;
const MACRO = "integration_tests/bazel_integration_test.bzl.hbs";
const RULE = "integration_tests/integration_test.bzl.hbs";

const TODAY = render(validate(assemble(sourceFromValue({}, "."))).ruleset).drafts;

/** Above the first function, where nothing has changed since the release. */
const withLines = (name, lines) => releasedText(name).replace(/^def /m, () => `${lines}\ndef `);

async function outputOf(files) {
  const generated = await generateFrom({ ...SPEC, ...files });
  return (path) => generated.files.get(path)?.content;
}

describe("a template that the release ejected", () => {
  it("has successors that exist", () => {
    const lost = [...RELEASED.keys()].filter((name) => successorsOf(name).length === 0);
    const named = [...RELEASED.keys()].flatMap(successorsOf);
    expect([...lost, ...named.filter((name) => !builtInTemplates().has(name))]).toEqual([]);
  });

  const LIVING = [...RELEASED.keys()].filter((name) => !RETIRED.has(name));

  it("gives today's ruleset if it was never edited", async () => {
    expect((await generateFrom({ ...SPEC, ...ejectedByRelease(...LIVING) })).files).toEqual(renderRuleset());
  });

  it.each(LIVING)("still overrides, also where it cannot be merged: %s", (name) => {
    const upgraded = editionWith({ [`t/${name}`]: `${conflictingText(name)}\n# The user's line\n` }).upgrade();
    const validated = validate(upgraded.edition);
    const { drafts, problems, loadProblems } = render(validated.ruleset);
    // Formatting all files for each template would take most of this test's time.
    const formatted = formatStarlark(
      new Map([...drafts].filter(([path, { content }]) => content !== TODAY.get(path)?.content)),
    );
    expect([upgraded.problems, validated.problems, problems, loadProblems, formatted.problems].flat()).toEqual([]);
    expect([...formatted.files.values()].some(({ content }) => content.includes("# The user's line"))).toBe(true);
    if (hasChangedSinceRelease(presentName(name))) expect(upgraded.warnings[0].fix).not.toContain("were merged");
  });

  it("is merged if it can be, and then holds nothing back", async () => {
    const mine = editionWith({ [`t/${RULE}`]: withLines(RULE, "# Mine") });
    const path = `${TESTS}/declare/integration_test.bzl`;
    const [files, today] = [new Map((await mine.generate()).files), renderRuleset()];
    expect(files.get(path).content).toContain("# Mine\n");
    files.set(path, { ...files.get(path), content: files.get(path).content.replace("# Mine\n", "") });
    expect(files).toEqual(today);
    expect(mine.warnings).toEqual([expect.stringContaining("has changed since this was ejected")]);
  });

  it("is used unmerged where another override holds its group back", async () => {
    const declare = "integration_tests/declare_test.bzl.hbs";
    const output = await outputOf({ ...conflictingWithToday(declare), [`t/${RULE}`]: withLines(RULE, "# Mine") });
    expect(output(`${TESTS}/declare/integration_test.bzl`)).toContain("# Mine\n");
    expect(output(`${TESTS}/declare/integration_test.bzl`)).not.toContain("_libraries");
  });

  it("is used unmerged where the merge is clean, but the user's line needs a name that is gone", async () => {
    const definedIn = (text) => text.match(/(?<=^def )_\w+/gm) ?? [];
    const today = builtInTemplates().get(presentName(RULE)).text;
    const gone = definedIn(releasedText(RULE)).find((name) => !definedIn(today).includes(name));
    const mine = editionWith({ [`t/${RULE}`]: withLines(RULE, `def mine():\n    return ${gone}\n`) });
    expect(mine.upgrade().warnings[0].fix).toContain("were merged");
    expect((await mine.generate()).files.get(`${TESTS}/declare/integration_test.bzl`).content).toContain(
      `def ${gone}(`,
    );
  });

  it("is used unmerged where the user's line looks in **kwargs for what is now a named parameter", async () => {
    const edited = editedByUser(MACRO, "    declare_test(", '    kwargs.pop("share_work", None)\n    declare_test(');
    const output = await outputOf(edited);
    expect(output(`${TESTS}/declare/bazel_integration_test.bzl`)).not.toContain("share_work =");
  });

  it("is refused, with its replacement, if it was a piece of the run time", async () => {
    const mistakes = await mistakesIn({ ...SPEC, ...ejectedByRelease(...RETIRED.keys()) });
    const expected = [...RETIRED].map(([name, [first]]) =>
      expect.stringMatching(`^t/${name}:1:1 this piece of the run time was replaced by ${first}.*eject --update --to`),
    );
    expect(mistakes).toEqual(expect.arrayContaining(expected));
    expect(mistakes).toHaveLength(RETIRED.size);
  });

  it("is not refused in an edition that never had the run time", async () => {
    const files = { "s.yaml": "templates: t\nfeatures: [tools]", ...ejectedByRelease("partials/junit.sh.hbs") };
    expect(await warningsAbout(files)).toEqual([]);
  });

  it("works beside all the others, with scripts that source nothing", async () => {
    const { files } = await generateFrom({ ...SPEC, ...conflictingWithToday(...RELEASED_STARLARK) });
    const scripts = [
      "runtime/integration_test",
      "runtime/launcher",
      "runners/scenario_runner",
      "runners/script_runner",
    ];
    for (const script of scripts) expect(files.get(`${TESTS}/${script}.sh`)?.content).not.toContain("$bit_runtime");
    const released = [...files].filter(([, { content }]) => /_test\/private:(?!default_test_runner\.sh)/.test(content));
    expect(released.map(([path]) => path)).toEqual([]);
  });

  it("gets a warning only if the built-in one has changed or moved", async () => {
    expect(await warningsAbout({ ...SPEC, ...ejectedByRelease("scaffold/LICENSE.hbs") })).toEqual([]);
    expect(await warningsAbout({ ...SPEC, ...ejectedByRelease("integration_tests/version_check.bzl.hbs") })).toEqual([
      "t/integration_tests/version_check.bzl.hbs: the built-in template has changed since this was ejected, and is now " +
        "called integration_tests/declare/version_check.bzl.hbs | Your changes were merged into it. " +
        "Run `rulegen eject --update --to 't'` to make that lasting.",
    ]);
  });

  it("says where an edited partial no longer reaches", async () => {
    const files = { ...SPEC, ...editedByUser("partials/files.sh.hbs", "500", "100") };
    expect(await warningsAbout(files)).toContainEqual(expect.stringContaining("your changes reach only the tools"));
  });

  it("reports a mistake at its own line and column, as the user wrote it", async () => {
    const line = 'load(":shell_words.bzl", "shell_words" 1)';
    const name = "integration_tests/declare_test.bzl.hbs";
    const edited = editedByUser(name, 'load(":shell_words.bzl", "shell_words")', line);
    const error = await generateFrom({ ...SPEC, ...edited }).catch((thrown) => thrown);
    expect(error.problems[0].location).toMatchObject({
      file: expect.stringContaining(name),
      line: 5,
      sourceLine: line,
    });
    expect(line.slice(error.problems[0].location.column - 2)).toBe("1)");
  });

  it("reports a mistake at its own line below what was added to a macro", async () => {
    const files = {
      ...SPEC,
      ...conflictingWithToday(RULE),
      ...editedByUser(MACRO, "    declare_test(", "    declare_test([1 2],"),
    };
    expect(await mistakesIn(files)).toEqual([expect.stringContaining(`t/${MACRO}:12:`)]);
  });

  it("still loads a neighbour of the user's own, through a partial too", async () => {
    const output = await outputOf({
      "s.yaml": `templates: t\nfiles: [{path: ${PRIVATE}/mine.bzl, template: mine.hbs}]`,
      "t/mine.hbs": 'load(":globs.bzl", "globs")\n\nMINE = globs\n',
      "t/loads.hbs": 'load(":mine.bzl", "MINE")\n',
      [`t/${MACRO}`]: `{{> loads}}\n${releasedText(MACRO)}`,
    });
    expect(output(`${TESTS}/declare/bazel_integration_test.bzl`)).toContain(`load("//${PRIVATE}:mine.bzl", "MINE")`);
    expect(output(`${PRIVATE}/mine.bzl`)).toContain(`load("//${PRIVATE}/shared:globs.bzl", "globs")`);
  });

  it("counts as the release's after it was moved by hand", async () => {
    const output = await outputOf({ "t/integration_tests/declare/integration_test.bzl.hbs": conflictingText(RULE) });
    expect(output(`${TESTS}/declare/integration_test.bzl`)).not.toContain("_libraries");
  });

  it("is refused beside a second override of the same template", async () => {
    const present = "integration_tests/declare/bazel_integration_test.bzl.hbs";
    const files = { ...SPEC, ...ejectedByRelease(MACRO), [`t/${present}`]: builtInTemplates().get(present)?.text };
    expect(await mistakesIn(files)).toEqual([expect.stringContaining("overrides the same template")]);
  });
});

describe("parameters that came after the release", () => {
  it("pass through the release's macro to today's rule", async () => {
    const output = await outputOf(conflictingWithToday(MACRO));
    expect(output(`${TESTS}/declare/bazel_integration_test.bzl`)).toContain("share_work = share_work,");
  });

  it("fail the call that sets them where the rule is the release's, as a warning says", async () => {
    const macro = (await outputOf(conflictingWithToday(RULE)))(`${TESTS}/declare/bazel_integration_test.bzl`);
    expect(macro).toContain(`share_work is not available, because of the template ${RULE}`);
    expect(macro).not.toContain("share_work = share_work");
    expect(await warningsAbout({ ...SPEC, ...conflictingWithToday(RULE) })).toContainEqual(
      expect.stringMatching(/these cannot be used: .*bazel_integration_test\.share_work.*stay as in the first release/),
    );
  });

  it("leave a new macro that needs today's rule to say so when it is called", async () => {
    const output = await outputOf(conflictingWithToday(RULE));
    expect(output(`${PRIVATE}/example_tests/bazel_example_tests.bzl`)).toContain(
      "bazel_example_tests is not available",
    );
    expect(output(`${PRIVATE}/release_test/bazel_release_test.bzl`)).not.toContain("is not available");
  });

  it("reach the record of the release's step only when they are set", async () => {
    const step = (await outputOf(conflictingWithToday("integration_tests/step.bzl.hbs")))(`${TESTS}/runners/step.bzl`);
    expect(step).toContain('if fails != None:\n        kwargs["fails"] = fails');
    expect(step).not.toContain("fails = fails");
  });

  it("cannot be given a default there", async () => {
    const spec = "templates: t\ndefaults: {bazel_integration_test: {share_work: false}}";
    expect(await mistakesIn({ "s.yaml": spec, ...conflictingWithToday(RULE) })).toEqual([
      expect.stringContaining(`s.yaml:2:37 defaults.bazel_integration_test: "share_work" cannot be used, because of`),
    ]);
  });

  it("are not handed by one of today's overrides to the release's rule", async () => {
    const present = "integration_tests/declare/declare_test.bzl.hbs";
    const files = { ...SPEC, ...conflictingWithToday(RULE), [`t/${present}`]: builtInTemplates().get(present)?.text };
    expect(await mistakesIn(files)).toEqual([expect.stringContaining("works only with that release's version")]);
  });
});

describe("a spec written for the release", () => {
  it("has rules that load and name private files by the release's labels", async () => {
    const output = await outputOf({
      "s.yaml": `
        templates: t
        rules:
          - kind: rule
            name: mine
            implementation: mine.bzl.hbs
            attrs: {_tool: {type: label, default: "//${PRIVATE}:prepare_bazel.sh"}}
      `,
      "t/mine.bzl.hbs": `load("//${PRIVATE}:shell_words.bzl", "shell_words")\n\ndef _mine_impl(ctx):\n    shell_words.split(":launcher.sh")\n`,
    });
    expect(output("private/mine.bzl")).toContain(`load("//${PRIVATE}/shared:shell_words.bzl"`);
    expect(output("private/mine.bzl")).toContain(`"//${PRIVATE}/bazel_binaries:prepare_bazel.sh"`);
    expect(output("private/mine.bzl")).toContain('split(":launcher.sh")');
  });

  it("has files that include the release's partials, or are made from its templates", async () => {
    const output = await outputOf({
      "s.yaml": `
        templates: t
        files: [{path: a.sh, template: a.hbs}, {path: b.sh, template: integration_tests/script_runner.sh.hbs}]
      `,
      "t/a.hbs": "{{> partials/steps.sh}}\n",
    });
    expect(output("a.sh")).toContain(releasedText("partials/junit.sh.hbs"));
    expect(output("b.sh")).toContain(releasedText("partials/absolute_variables.sh.hbs"));
  });

  it.each([
    "bazel_example_tests",
    "bazel_release_test",
    "bazel_scenario_test",
    "bazel_java_integration_test",
    "git_archive",
  ])("keeps its own %s, with its defaults and its page", async (name) => {
    const output = await outputOf({
      "s.yaml": `
          templates: t
          rules: [{kind: macro, name: ${name}, doc: Mine., implementation: mine.hbs, attrs: {own: {type: int}}}]
          defaults: {${name}: {own: 7}}
        `,
      "t/mine.hbs": `{{def "${name}"}}\n    pass\n`,
    });
    expect(output(`private/${name}.bzl`)).toContain(`def ${name}(name, own = 7)`);
    expect(output(`docs/${name}.md`)).toContain("Mine.");
  });

  it("is told that the built-in of that name is left out", async () => {
    const spec = "templates: t\nrules: [{kind: macro, name: git_archive, implementation: a.hbs}]";
    expect(await warningsAbout({ "s.yaml": spec, "t/a.hbs": '{{def "git_archive"}}\n    pass\n' })).toEqual([
      "the ruleset now has a git_archive of its own, which is left out in favour of this one | To have both, rename yours.",
    ]);
  });

  it("may still not take a name that the release had", async () => {
    const spec = "templates: t\nrules: [{kind: macro, name: script_test, implementation: a.hbs}]";
    expect(await mistakesIn({ "s.yaml": spec, "t/a.hbs": "" })).toEqual([expect.stringContaining("duplicate name")]);
  });
});

it("brings the release's output folder up to date, and leaves no orphan", () => {
  const [upgraded, fresh] = [join(project(), "out"), join(project(), "out")];
  unpackReleasedOutput(upgraded);
  const files = renderRuleset();
  const { removed, kept, reverted } = writeOutput(upgraded, files);
  expect(removed).toContain(`${PRIVATE}/integration_test.sh`);
  expect([...kept, ...reverted, ...findDrift(upgraded, files)]).toEqual([]);
  writeOutput(fresh, files);
  expect(Object.keys(snapshot(upgraded)).sort()).toEqual(Object.keys(snapshot(fresh)).sort());
});
