import { mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { attr, macro, moduleExtension, renderRuleset, repositoryRule, rule } from "../../../generator/index.js";
import { writeOutput } from "../../../generator/output/write.js";
import { REGULAR } from "../../../generator/render/files.js";
import { starlark } from "../../../generator/render/quote.js";
import { contextOf } from "../../../generator/render/typed/contexts.js";
import { notExported } from "../../../generator/render/typed/loads.js";
import { checkNames } from "../../../generator/render/typed/names.js";
import { checkTakesContext } from "../../../generator/render/typed/parameters.js";
import { loadsOf, programOf, sourcesOf } from "../../../generator/render/typed/sources.js";
import { findWrongReads } from "../../../generator/starlark/wrong-reads.js";
import { declaredDefinitions } from "../../harness/declared-definitions.js";
import { emptyFolder, writeFiles } from "../../harness/files.js";
import { debianModule } from "../../harness/module-registry.js";
import { fails, succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

describe("the rulesets that come with Bazel", () => {
  let roots;

  beforeAll(async () => {
    workspace.reset({ "MODULE.bazel": "" });
    const base = (await succeeds(workspace.bazel("info", "install_base"))).stdout.trim();
    const foldersIn = (folder) => readdirSync(folder).map((name) => join(folder, name));
    // Debian's package has the modules that an official Bazel downloads.
    const modules = toolbox.debianPrefix
      ? ["rules", "tools"].map((name) => debianModule(toolbox.debianPrefix, name))
      : [];
    roots = [join(base, "embedded_tools"), join(base, "platforms"), ...modules.flatMap(foldersIn)];
  });

  /** Runs every check on every `.bzl` file, as `edit` leaves it. */
  function survey(edit = (text) => text) {
    const found = { files: 0, definitions: 0, unparsed: [], names: [], loads: [], parameters: [], reads: [] };
    for (const root of roots) {
      const paths = readdirSync(root, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".bzl"));
      const draftOf = (path) => {
        const text = edit(readFileSync(join(root, path), "utf8"));
        return { content: text, mode: REGULAR, template: { name: path, file: join(root, path), text } };
      };
      const sources = sourcesOf(new Map(paths.map((path) => [path, draftOf(path)])));
      const program = programOf(sources);
      const entries = [];
      for (const [path, source] of sources) {
        const note = (list, objection) => objection && list.push(`${join(root, path)}: ${objection.message}`);
        found.files++;
        if (!source.file.isComplete) found.unparsed.push(join(root, path));
        for (const problem of checkNames(source, [])) note(found.names, problem);
        for (const load of loadsOf(path, source.draft)) {
          const loaded = load.module === undefined && sources.get(load.path);
          if (loaded) note(found.loads, notExported(load, loaded.file));
        }
        for (const definition of declaredDefinitions(source.file)) {
          const implementation = program.global(source.file, definition.implementation);
          if (implementation?.kind !== "function") continue;
          note(found.parameters, checkTakesContext(definition.implementation, implementation.node.parameters, "ctx"));
          entries.push({ implementation, context: contextOf(definition, []) });
        }
      }
      found.definitions += entries.length;
      for (const { file, message } of findWrongReads(program, entries))
        found.reads.push(`${join(root, file.path)}: ${message}`);
    }
    return found;
  }

  it("raise no alarm", () => {
    const { files, definitions, ...alarms } = survey();
    expect(alarms).toEqual({ unparsed: [], names: [], loads: [], parameters: [], reads: [] });
    expect(files).toBeGreaterThan(20);
    expect(definitions).toBeGreaterThan(5);
  });

  it.runIf(toolbox.debianPrefix)("are some hundred files, with Debian's modules", () => {
    const { files, definitions } = survey();
    expect(files).toBeGreaterThan(300);
    expect(definitions).toBeGreaterThan(50);
  });

  it.each([
    ["names", /\bfail\(/g, "fial(", "fial is neither defined"],
    ["loads", /^def (?=[a-z])/gm, "def renamed_", "does not define"],
    ["parameters", /_impl\((\w*ctx)\):/g, "_impl($1, more):", 'requires the parameter "more"'],
    ["reads", /ctx\.attr\./g, "ctx.attr.no_", 'has no attribute "no_'],
  ])("raise alarms once their %s are spoilt", (check, from, to, message) => {
    const alarms = survey((text) => text.replace(from, to))[check];
    expect(alarms.filter((alarm) => alarm.includes(message)).length).toBeGreaterThan(3);
  });
});

describe("what the generator refuses", () => {
  const attrs = { who: attr.string(), deps: attr.label_list() };
  const named = (name) => ({ name, implementation: `${name}.hbs` });
  const spec = {
    module: { name: "own" },
    features: [],
    templates: ".",
    rules: [
      rule({ ...named("note"), attrs }),
      macro({ ...named("notes"), attrs: { who: attr.string() } }),
      repositoryRule({ ...named("place"), attrs }),
      moduleExtension({ ...named("places"), tags: { add: { attrs } } }),
    ],
  };
  const TEMPLATES = {
    note: "def _note_impl(ctx):\n    print(ctx.attr.who, ctx.files.deps, ctx.attr.tags)\n    return [DefaultInfo()]\n",
    notes: 'load(":note.bzl", "note")\n\ndef _notes_impl(name, who):\n    note(name = name, who = who)\n',
    place: 'def _place_impl(rctx):\n    rctx.file("BUILD", "filegroup(name = %r)" % rctx.attr.who)\n',
    places: `load(":place.bzl", "place")

def _places_impl(mctx):
    for tag in mctx.modules[0].tags.add:
        place(name = "made", who = tag.who)
`,
  };

  const folder = join(toolbox.scratch, "typed-templates");
  function generate(changed = {}) {
    const templates = Object.entries({ ...TEMPLATES, ...changed }).map(([name, text]) => [`${name}.hbs`, text]);
    writeFiles(emptyFolder(folder), Object.fromEntries(templates));
    return renderRuleset(spec, { folder });
  }

  function build(files) {
    // In a new folder, the running server need not notice that a file was replaced.
    const ruleset = mkdtempSync(join(toolbox.scratch, "typed-ruleset-"));
    writeOutput(ruleset, files);
    workspace.reset({
      "MODULE.bazel": `
        bazel_dep(name = "own")
        local_path_override(module_name = "own", path = ${starlark(ruleset)})
        places = use_extension("@own//:extensions.bzl", "places")
        places.add(who = "f")
        use_repo(places, "made")
      `,
      "BUILD.bazel": 'load("@own//:defs.bzl", "notes")\nnotes(name = "n", who = "you")\n',
    });
    return workspace.bazel("build", "//:n", "@made//:f");
  }

  it("differs by one slip from what it accepts and Bazel builds", async () => {
    expect((await succeeds(build(generate()))).output).toContain("you [] []");
  });

  it.each([
    ["note", "attr.who", "attr.whom", 'note has no attribute "whom"', "No attribute 'whom' in attr"],
    ["note", "files.deps", "file.deps", '"deps" of note is not in ctx.file', "No attribute 'deps' in file"],
    ["note", "DefaultInfo", "DefaultInf", "DefaultInf is neither defined", "name 'DefaultInf' is not defined"],
    ["note", "impl(ctx)", "impl(ctx, more)", 'requires the parameter "more"', "missing 1 required positional argument"],
    ["notes", "(name, who)", "(name, who, more)", 'requires the parameter "more"', "missing 1 required positional"],
    ["notes", '"note")', 'note = "nota")', "does not define nota", "does not contain symbol 'nota'"],
    ["place", "attr.who", "attr.whom", 'place has no attribute "whom"', "whom"],
    ["places", "tags.add", "tags.adds", 'places has no tag "adds"', "unknown tag class adds"],
    ["places", "tag.who", "tag.whom", 'places.add has no attribute "whom"', "whom"],
  ])("fails in Bazel too: in %s, %s as %s", async (name, from, to, ours, bazels) => {
    expect(() => generate({ [name]: TEMPLATES[name].replace(from, to) })).toThrow(ours);

    const files = new Map(generate());
    const file = files.get(`private/${name}.bzl`);
    files.set(`private/${name}.bzl`, { ...file, content: file.content.replace(from, to) });
    expect(await fails(build(files))).toContain(bazels);
  });
});
