import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { attr, macro, moduleExtension, renderRuleset, repositoryRule, rule } from "../../../generator/index.js";
import { writeOutput } from "../../../generator/output/write.js";
import { generate } from "../../../generator/pipeline.js";
import { writeRelease } from "../../../generator/release/release.js";
import { starlark } from "../../../generator/render/quote.js";
import { PINNED_VERSION } from "../../harness/bazels.js";
import { failed, passed } from "../../harness/expectations.js";
import { CHECKOUT, codeBlocks, emptyFolder, writeFiles } from "../../harness/files.js";
import {
  buildFile,
  child,
  declareBazel,
  dependOnRuleset,
  MODULE,
  mirrorFiles,
  moduleFile,
  outer,
  USE_EXTENSION,
  useRepoRule,
  withSourceTree,
} from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { fails, run, succeeds } from "../../harness/process.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";
import { findWorkspaceBazels, WORKSPACE_MODE, workspaceBazelrc } from "../../harness/workspace-mode.js";

const workspace = new Workspace(toolbox);
const withLanguages = new Workspace(toolbox, { outer: toolbox.languageBazel });
const site = join(toolbox.scratch, "site");
const server = await serve((path) => (existsSync(join(site, path)) ? readFileSync(join(site, path)) : undefined));
const registries = `common --registry=${server.url}/registry\ncommon --registry=${bazel.registry}\n`;
const snippets = () => codeBlocks(join(site, "RELEASE_NOTES.md"), "starlark");

beforeAll(async () => {
  const spec = join(CHECKOUT, "e2e/examples/python_edition/ruleset.spec.ts");
  for (const version of ["2.0.0", "2.1.0"]) await writeRelease(await generate(spec, { version }), site, server.url);
});
afterAll(() => server.close());

describe("a renamed release", () => {
  const renamed = (text) => text.replaceAll(MODULE, "acme_testing");
  const binaries = `${USE_EXTENSION}${declareBazel("real", bazel)}${declareBazel("quick", { path: `${toolbox.scratch}/stand-in` })}use_repo(bazel_binaries, "bazel_binaries")
`;
  const BUILD = `
    load("@${MODULE}//bazel_integration_test:defs.bzl", "bazel_integration_test", "default_test_runner")
    [default_test_runner(name = name + "_runner", bazel_cmds = ["query //:" + name]) for name in ["hello", "missing"]]
    [bazel_integration_test(name = name, bazel_version = VERSION, test_runner = name + "_runner", workspace_path = "child") for name in ["hello", "missing"]]
  `;

  async function expectChildTests(
    files,
    { name = renamed, version = "quick", flags = [], rc = "", target = workspace } = {},
  ) {
    target.reset(
      outer(toolbox, { "BUILD.bazel": name(BUILD).replace("VERSION", starlark(version)), ...child("child"), ...files }),
    );
    target.append(".bazelrc", rc);
    // The spec's default tags have replaced `manual`, and they are what selects the tests here.
    const outcome = await target.test(...flags, "--test_tag_filters=acme", "--test_timeout_filters=moderate", "//:all");
    passed(outcome("hello"));
    expect(failed(outcome("missing"))).toMatch(version === "real" ? /no such target/ : /got: .*:missing/);
  }

  it("runs a child test with only --registry and bazel_dep", async () => {
    await expectChildTests({ "MODULE.bazel": snippets()[0] + renamed(binaries) }, { rc: registries, version: "real" });
    expect(server.requests).toContain("/acme_testing-v2.1.0.tar.gz");
  });

  it("drops in with repo_name, at its earlier version", async () => {
    const dependency = `bazel_dep(name = "acme_testing", version = "2.0.0", repo_name = "${MODULE}")\n`;
    await expectChildTests({ "MODULE.bazel": dependency + binaries }, { name: (text) => text, rc: registries });
  });

  it("installs with the archive_override snippet, and refuses other bytes", async () => {
    await expectChildTests({ "MODULE.bazel": snippets()[1] + renamed(binaries) });
    workspace.write({ "MODULE.bazel": snippets()[1].replaceAll("v2.1.0", "v2.0.0") });
    expect(await fails(workspace.bazel("query", "@acme_testing//:all"))).toContain("Checksum was");
  });

  it("installs with the WORKSPACE snippet", async () => {
    const declare =
      'load("@acme_testing//bazel_integration_test:defs.bzl", "bazel_binaries")\nbazel_binaries(versions = ["//:quick.version"])\n';
    const files = { WORKSPACE: snippets()[2] + declare, "quick.version": `${toolbox.scratch}/stand-in` };
    for (const outer of await findWorkspaceBazels(toolbox)) {
      const [target, rc] = [new Workspace(toolbox, { outer }), workspaceBazelrc(toolbox, outer)];
      await expectChildTests(files, { version: "//:quick.version", flags: WORKSPACE_MODE, rc, target });
    }
  });

  // That module builds the libraries for Java and Python too.
  it("passes the test module that its presubmit.yml names", async () => {
    const workspace = withLanguages;
    const unpacked = emptyFolder(join(toolbox.scratch, "unpacked"));
    await succeeds(
      run("tar", ["-xzf", join(site, "acme_testing-v2.1.0.tar.gz"), "--strip-components=1"], { cwd: unpacked }),
    );
    const modulePath = /module_path: "(.*)"/.exec(
      readFileSync(join(site, "registry/modules/acme_testing/2.1.0/presubmit.yml"), "utf8"),
    )?.[1];
    const read = (name) =>
      readFileSync(join(unpacked, modulePath, name), "utf8").replaceAll(
        starlark([PINNED_VERSION]),
        starlark([bazel.version]),
      );
    workspace.reset({
      "MODULE.bazel": read("MODULE.bazel").replace('"../.."', starlark(unpacked)),
      "BUILD.bazel": read("BUILD.bazel"),
    });
    writeFiles(join(toolbox.scratch, "mirror"), mirrorFiles(bazel, PINNED_VERSION));
    const outcome = await workspace.test(
      `--repo_env=BAZELISK_BASE_URL=${pathToFileURL(join(toolbox.scratch, "mirror"))}`,
      "//...",
    );
    passed(outcome("libraries_test"));
    passed(outcome("child_test"));
  });
});

describe("local_python_runtime", () => {
  const workspace = withLanguages;
  const declare = (attrs) =>
    workspace.write({
      "MODULE.bazel": `${snippets()[1]}
bazel_dep(name = "rules_cc", version = "0.0.11")
bazel_dep(name = "rules_python", version = "0.22.1")
use_repo_rule("@acme_testing//:defs.bzl", "local_python_runtime")(name = "python", ${attrs})
register_toolchains("@python//:toolchain")`,
    });
  const wrapper = (python, mark) =>
    `#!/bin/sh\nexport RUNTIME=${mark}\n[ "$1" = -I ] || exec ${python} "$@"\n${python} "$@" | sed "s|\\"${python}\\"|\\"$0\\"|"\n`;
  let python;

  beforeAll(async () => {
    python = (await succeeds(run("python3", ["-c", "import sys; print(sys.executable)"]))).stdout.trim();
    workspace.reset({
      "BUILD.bazel": `
        load("@rules_cc//cc:defs.bzl", "cc_test")
        load("@rules_python//python:defs.bzl", "py_test")
        py_test(name = "py", srcs = ["py.py"])
        cc_test(name = "c", srcs = ["c.c"], deps = ["@python//:headers"])
      `,
      "py.py": 'import os, platform\nprint("ran on", platform.python_version(), os.environ.get("RUNTIME"))\n',
      "c.c": '#include <Python.h>\nint main(void) { printf("built for %s\\n", PY_VERSION); }\n',
      "tools/python": wrapper(python, "ours"),
    });
  });

  it("runs a py_test on an interpreter named by path, and compiles against its Python.h", async () => {
    declare('interpreter = "tools/python"');
    const outcome = await workspace.test("//:all");
    const [, version] = /ran on (\S+) ours/.exec(passed(outcome("py"))) ?? [];
    expect(passed(outcome("c"))).toContain(`built for ${version}\n`);

    workspace.write({ "tools/python": "#!/bin/sh\necho broken now; exit 1\n" });
    expect(await fails(workspace.bazel("build", "//:c"))).toMatch(/is no working Python 3[\s\S]*broken now/);
  });

  it("finds an interpreter by name, and notices it arriving on the PATH", async () => {
    const bin = emptyFolder(join(toolbox.scratch, "python-bin"));
    const runtime = () =>
      workspace.bazel("query", `--repo_env=PATH=${bin}:${process.env.PATH}`, "--output=build", "@python//:runtime");
    declare('interpreter = "acme-python", on_failure = "skip"');
    expect((await succeeds(runtime())).stdout).toContain("/no/python");
    writeFiles(bin, { "acme-python": wrapper(python, "named") });
    expect((await succeeds(runtime())).stdout).toContain(`interpreter_path = "${bin}/acme-python"`);
    expect((await succeeds(workspace.bazel("query", "--output=build", "@python//:runtime"))).stdout).toContain(
      "/no/python",
    );
  });

  it.each(["skip", "warn"])("gives an incompatible toolchain with on_failure = %s", async (mode) => {
    declare(`interpreter = "no-such-python", on_failure = "${mode}"`);
    const outcome = await workspace.test("//:all");
    expect(passed(outcome("py"))).toMatch(/ran on \S+ None/);
    expect(outcome.result.stdout).toMatch(/\/\/:c +SKIPPED/);
    expect(outcome.result.output.includes("WARNING: @python: no-such-python is not on the PATH")).toBe(mode === "warn");
  });

  it("fails with on_failure = fail", async () => {
    declare('interpreter = "no-such-python"');
    expect(await fails(workspace.bazel("build", "//:py"))).toContain("no-such-python is not on the PATH, which is /");
  });
});

it("gives a default to what a macro passes on, which a caller can still replace", async () => {
  const ruleset = join(toolbox.scratch, "preset-ruleset");
  const defaults = { bazel_integration_test: { flaky: true }, bazel_integration_tests: { timeout: "short" } };
  writeOutput(ruleset, renderRuleset({ defaults }));
  const build = buildFile(`
    bazel_integration_test(name = "single", bazel_version = "quick", test_runner = ":r")
    bazel_integration_tests(name = "many", bazel_versions = ["quick"], test_runner = ":r")
    bazel_integration_tests(name = "own", bazel_versions = ["quick"], test_runner = ":r", flaky = False, timeout = "long")
  `);
  workspace.reset(outer({ ...toolbox, ruleset }, { "BUILD.bazel": build }));
  const having = async (condition) => (await succeeds(workspace.bazel("query", `attr(${condition}, //:all)`))).stdout;
  expect(await having("flaky, 1")).toBe("//:many_bazel_quick\n//:single\n");
  expect(await having("timeout, short")).toBe("//:many_bazel_quick\n");
});

it("gives defaults to the macros for examples, releases and scenarios", async () => {
  const ruleset = join(toolbox.scratch, "preset-ruleset");
  const defaults = {
    bazel_integration_test: { bazel_flags: ["--from_the_edition"] },
    bazel_example_tests: { under: "e2e", configs: { strict: ["--strict"] } },
    bazel_release_test: { module: "mine", bazel_version: "quick" },
    bazel_scenario_test: { bazel_version: "quick", flaky: true },
  };
  writeOutput(ruleset, renderRuleset({ defaults }));
  const build = buildFile(`
    load("@sources//:defs.bzl", "source_tree")
    bazel_example_tests(name = "examples", bazel_versions = ["quick"], source_tree = source_tree)
    bazel_release_test(name = "release", archive = "a.tar")
    bazel_scenario_test(name = "scenario", cases = {"a": [step.run("true")]})
  `);
  workspace.reset(withSourceTree({ ...toolbox, ruleset }, { "BUILD.bazel": build, "project/e2e/a/WORKSPACE": "" }));
  const having = async (condition) => (await succeeds(workspace.bazel("query", `attr(${condition}, //:all)`))).stdout;
  expect(await having("bazel_flags, from_the_edition")).toBe("//:examples_a_strict_bazel_quick\n//:release\n");
  expect(await having("flaky, 1")).toBe("//:scenario\n");
});

it("lets a version that the caller names win over an edition's default way of naming a Bazel", async () => {
  const ruleset = join(toolbox.scratch, "preset-ruleset");
  const defaults = {
    bazel_integration_test: { bazel_binary: ":preset" },
    "bazel_binaries.download": { version: "1.0.0" },
  };
  writeOutput(ruleset, renderRuleset({ defaults }));
  const build = buildFile(`
    bazel_integration_test(name = "unnamed", test_runner = ":r")
    script_test(name = "script", srcs = ["s"])
    bazel_integration_tests(name = "many", bazel_versions = ["quick"], test_runner = ":r")
  `);
  const tags = 'bazel_binaries.download()\nbazel_binaries.download(version_file = "//:v")\n';
  const edition = { ...toolbox, ruleset };
  workspace.reset(outer(edition, { "MODULE.bazel": moduleFile(edition, tags), "BUILD.bazel": build }));
  expect((await succeeds(workspace.bazel("query", "attr(bazel, preset, //:all)"))).stdout).toBe(
    "//:script\n//:unnamed\n",
  );
  expect((await succeeds(workspace.bazel("query", "@bazel_binaries//:all"))).stdout).toMatch(/bazel_\.?v\n/);
});

it("lets patch_args replace an edition's default patch_strip", async () => {
  const ruleset = join(toolbox.scratch, "preset-ruleset");
  writeOutput(ruleset, renderRuleset({ defaults: { local_patched_repository: { patch_strip: 1 } } }));
  const calls = Object.entries({ replaced: '["-p0"]', kept: "[]" }).map(
    ([name, args]) =>
      `local_patched_repository(name = "${name}", path = "lib", patch = "//:p0.patch", patch_args = ${args})\n`,
  );
  workspace.reset({
    "MODULE.bazel": [dependOnRuleset({ ...toolbox, ruleset }), useRepoRule("local_patched_repository"), ...calls].join(
      "",
    ),
    "BUILD.bazel": "",
    "lib/BUILD": "broken\n",
    "p0.patch": "--- BUILD\n+++ BUILD\n@@ -1 +1 @@\n-broken\n+filegroup(name = 'f')\n",
  });
  await succeeds(workspace.bazel("query", "@replaced//:f"));
  expect(await fails(workspace.bazel("query", "@kept//:f"))).toContain("Use patch_strip = 0.");
});

it("declares a user's rule, repository rule, macro and extension, with every attribute type", async () => {
  const DEFAULTS = {
    bool: true,
    int: -3,
    int_list: [1, 2],
    label: "//:defs",
    label_keyed_string_dict: { "//:defs": "v" },
    label_list: ["//:defs"],
    string: 'a "b"\n',
    string_dict: { k: "v" },
    string_keyed_label_dict: { k: "//:defs" },
    string_list: ["é"],
    string_list_dict: { k: ["v"] },
  };
  const attrs = Object.fromEntries(
    Object.entries(DEFAULTS).map(([type, value]) => [`a_${type}`, attr[type]({ default: value })]),
  );
  const folder = emptyFolder(join(toolbox.scratch, "own-rules"));
  writeFiles(folder, {
    "note.bzl.hbs": `
      def _note_impl(ctx):
          for out in [ctx.outputs.out] + ctx.outputs.outs:
              ctx.actions.write(out, json.encode([ctx.attr.a_bool, ctx.attr.a_int, ctx.attr.a_string, ctx.attr.a_string_list, ctx.attr.a_label.label.name]))
    `,
    "notes.bzl.hbs":
      'load(":note.bzl", "note")\n\ndef _notes_impl(name, number, **kwargs):\n    note(name = name, out = name + ".json", a_int = number, **kwargs)\n',
    "note_repository.bzl.hbs": `def _note_repository_impl(rctx):\n    rctx.file("BUILD.bazel", "load('@own//:defs.bzl', 'notes')\\nnotes(name = 'n', number = %d)" % rctx.attr.a_int)\n`,
    "note_extension.bzl.hbs":
      'load(":note_repository.bzl", "note_repository")\n\ndef _note_extension_impl(mctx):\n    note_repository(name = "made", a_int = mctx.modules[0].tags.add[0].a_int)\n',
  });
  const named = (name) => ({ name, implementation: `${name}.bzl.hbs` });
  const rules = [
    rule({ ...named("note"), attrs: { ...attrs, out: attr.output({ mandatory: true }), outs: attr.output_list() } }),
    macro({ ...named("notes"), attrs: { number: attr.int({ mandatory: true }) }, kwargs: "Passed on." }),
    repositoryRule({ ...named("note_repository"), attrs }),
    moduleExtension({ ...named("note_extension"), tags: { add: { attrs } } }),
  ];
  const spec = {
    module: { name: "own" },
    features: [],
    templates: ".",
    rules,
    defaults: { "note_extension.add": { a_int: 7 } },
  };
  writeOutput(join(folder, "out"), renderRuleset(spec, { folder }));
  const module = `bazel_dep(name = "own")\nlocal_path_override(module_name = "own", path = ${starlark(join(folder, "out"))})
notes = use_extension("@own//:extensions.bzl", "note_extension")\nuse_repo(notes, "made")\n`;
  workspace.reset({
    "MODULE.bazel": `${module}notes.add()`,
    "BUILD.bazel": 'genrule(name = "copy", srcs = ["@made//:n"], outs = ["n.json"], cmd = "cp $< $@")',
  });
  await succeeds(workspace.bazel("build", "--nocheck_visibility", "//:copy"));
  expect(JSON.parse(workspace.read("bazel-bin/n.json"))).toEqual([true, 7, 'a "b"\n', ["é"], "defs"]);

  workspace.write({ "MODULE.bazel": `${module}notes.add(a_int = "7")` });
  expect(await fails(workspace.bazel("build", "//:copy"))).toContain("expected value of type 'int'");
});

it("gives an edition's test_defaults to every kind of test, unless the BUILD file has its own", async () => {
  const ruleset = join(toolbox.scratch, "defaulted-ruleset");
  writeOutput(ruleset, renderRuleset({ test_defaults: { bazel_flags: ["--company"], tags: [], flaky: true } }));
  const examples = 'bazel_versions = ["quick"], source_tree = source_tree';
  workspace.reset(
    withSourceTree(
      { ...toolbox, ruleset },
      {
        "BUILD.bazel": buildFile(`
          load("@sources//:defs.bzl", "source_tree")
          bazel_example_tests(name = "plain", runners = {"examples/a": "flags.sh"}, ${examples})
          bazel_example_tests(name = "own", runners = {"examples/a": "flags.sh"}, bazel_flags = ["--own"], ${examples})
          bazel_integration_suite(name = "suite", bazel_version = "quick", source_tree = source_tree, test_runner = "flags.sh", workspace_paths = ["examples/a"])
          bazel_scenario_test(name = "scenario", bazel_version = "quick", cases = {"a": [step.run(["sh", "-c", "cat $BIT_STAGING_DIR/settings.bazelrc"])]})
        `),
        "flags.sh": '#!/bin/sh\ncat "$BIT_STAGING_DIR/settings.bazelrc"\n',
        "project/examples/a/MODULE.bazel": "",
      },
    ),
  );
  const outcome = await workspace.test("//:all");
  for (const name of ["plain_a_bazel_quick", "suite", "scenario"]) expect(passed(outcome(name))).toContain("--company");
  expect(passed(outcome("own_a_bazel_quick"))).not.toContain("--company");
  expect((await succeeds(workspace.bazel("query", "attr(flaky, 0, tests(//:all))"))).stdout).toBe("");
});
