import { beforeAll, expect, it } from "vitest";
import { failed, passed } from "../../harness/expectations.js";
import { buildFile, child, moduleFile, outer, script } from "../../harness/fixtures.js";
import { succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const QUICK = 'bazel_version = "stand_in", tags = []';
let outcome;

beforeAll(async () => {
  workspace.reset({
    ...outer(toolbox, {
      "MODULE.bazel": moduleFile(toolbox, 'bazel_binaries.local(name = "stand_in", path = "stand_in")\n'),
      "BUILD.bazel": buildFile(`
        load("@rules_shell//shell:sh_library.bzl", "sh_library")
        load("//:variables.bzl", "variables")

        sh_library(name = "library", srcs = ["library.sh"], data = ["a.txt"])
        check("deps", "uses_library.sh", deps = [":library"], ${QUICK})
        check("no_deps", "uses_library.sh", ${QUICK})

        [genrule(name = "make_" + code, outs = ["exit_%s.sh" % code], cmd = "printf '#!/bin/sh\\\\nexit %s\\\\n' >$@" % code) for code in ["0", "3"]]
        bazel_integration_test(name = "generated", test_runner = ":make_0", ${QUICK})
        bazel_integration_test(name = "generated_failing", test_runner = "exit_3.sh", ${QUICK})

        variables(name = "tools")
        check("make", "shows.sh", env = {"SHOWN": "$(MINE) $(COMPILATION_MODE) $(UNKNOWN) $$(MINE) $HOME $( $"}, toolchains = [":tools"], ${QUICK})
        check("make_without", "shows.sh", env = {"SHOWN": "$(MINE)"}, ${QUICK})

        filegroup(name = "both", srcs = ["a.txt", "b c.txt"])
        check("listed", "shows.sh", data = [":both"], env = {"SHOWN": "$(rootpaths :both)"}, ${QUICK})
        script_test(name = "made_absolute", srcs = ["shows.sh"], data = [":both"], env = {"SHOWN": "$(rootpaths :both)"}, ${QUICK})

        sh_binary(name = "tool", srcs = ["shows.sh"])
        sh_binary(name = "with_env", srcs = ["shows_two.sh"], data = [":tool"], toolchains = [":tools"], env = {"ONE": "$$ $(MINE) $(rootpath :tool)", "TWO": "runner's"})
        bazel_integration_test(name = "runner_env", test_runner = ":with_env", env = {"TWO": "test's"}, ${QUICK})
        default_test_runner(name = "built_in", bazel_cmds = ["info"], data = ["a.txt"], deps = [":library"], env = {"SHOWN": "$(rootpath a.txt)"})
        bazel_integration_test(name = "built_in_env", test_runner = ":built_in", ${QUICK})

        sh_binary(name = "wrapper", srcs = ["wrapper.sh"], data = ["a.txt"])
        check("wrapped", bazel_binary = ":wrapper")

        script_test(name = "sibling", srcs = ["scripts/main.sh"], data = ["a.txt", "scripts/sibling.sh"], ${QUICK})
        script_test(name = "no_sibling", srcs = ["scripts/main.sh"], data = ["a.txt"], ${QUICK})

        filegroup(name = "own_sources")
        check("own", "shows.sh", ${QUICK})
        genrule(name = "count", srcs = [":deps_sources"], outs = ["count.txt"], cmd = "echo $(SRCS) >$@")
      `),
      "variables.bzl": 'variables = rule(lambda _: [platform_common.TemplateVariableInfo({"MINE": "my value"})])',
      stand_in: '#!/bin/sh\necho "shown: $SHOWN"\n',
      "a.txt": "the data\n",
      "b c.txt": "",
      "library.sh": "greet() { cat a.txt; }\n",
      "uses_library.sh": script("source library.sh\ngreet\n"),
      "shows.sh": script('echo "[${SHOWN-}] [$ENV_VARS_TO_ABSOLUTIFY] [$BIT_STARTUP_OPTIONS]"\n'),
      "shows_two.sh": script('echo "[$ONE] [$TWO]"\n'),
      "wrapper.sh": script(`
        [[ $1 == --version ]] && echo "bazel 7.7.1" && exit
        cat "$RUNFILES_DIR/_main/a.txt"
      `),
      "wrapped.sh": script('cd "$BIT_WORKSPACE_DIR"\nenv -i "PATH=$PATH" "$BIT_BAZEL_BINARY" info\n'),
      "scripts/main.sh": script('source "$(dirname "$0")/sibling.sh"\ncat ../a.txt "$(dirname "$0")/../a.txt"\n'),
      "scripts/sibling.sh": "echo from the sibling\n",
      ...child("child"),
    }),
    ...Object.fromEntries(
      ["marked", "unmarked"].flatMap((name) => [
        [`${name}/BUILD.bazel`, buildFile(`check("t", workspace_path = "", ${QUICK})`)],
        [`${name}/t.sh`, script('echo "holds:" $(ls "$BIT_WORKSPACE_DIR")\n')],
        [`${name}/sub/BUILD.bazel`, ""],
      ]),
    ),
    "marked/WORKSPACE": "",
  });
  outcome = await workspace.test("//:all", "//marked:t", "//unmarked:t");
});

it("takes deps", () => {
  expect(passed(outcome("deps"))).toContain("the data");
  expect(failed(outcome("no_deps"))).toContain("library.sh: No such file");
});

it("takes a genrule, or its output, as the runner", () => {
  passed(outcome("generated"));
  expect(failed(outcome("generated_failing"))).toContain("To run this again");
});

it("expands Make variables in env, and no other $", () => {
  expect(passed(outcome("make"))).toContain("[my value fastbuild $(UNKNOWN) $$(MINE) $HOME $( $]");
  expect(passed(outcome("make_without"))).toContain("[$(MINE)]");
});

it("lists $(rootpaths) for making absolute, and always sets BIT_STARTUP_OPTIONS", () => {
  expect(passed(outcome("listed"))).toContain("[./a.txt './b c.txt'] [SHOWN] []");
  expect(passed(outcome("made_absolute"))).toMatch(/\[\/\S*\/a\.txt \/\S*\/b c\.txt\]/);
});

it("applies the runner's own env, under the test's", () => {
  expect(passed(outcome("runner_env"))).toContain("[$ my value ./tool] [test's]");
  expect(passed(outcome("built_in_env"))).toMatch(/shown: \/\S*\/a\.txt/);
});

it("gives a bazel_binary its runfiles, even in a cleared environment", () => {
  expect(passed(outcome("wrapped"))).toContain("the data");
});

it("runs a script_test's script from its own folder, beside its data", () => {
  expect(passed(outcome("sibling"))).toContain("from the sibling\nthe data\nthe data\n");
  expect(failed(outcome("no_sibling"))).toContain("sibling.sh: No such file");
});

it('takes workspace_path = "" for the package, or for no workspace if the package is none', () => {
  expect(passed(outcome("//marked:t"))).toContain("holds: BUILD.bazel WORKSPACE t.sh t_runner\n");
  expect(passed(outcome("//unmarked:t"))).toContain("holds:\n");
});

it("declares NAME_sources, unless the package has one", async () => {
  await succeeds(workspace.bazel("build", "//:count"));
  expect(workspace.read("bazel-bin/count.txt")).toContain("child/BUILD.bazel child/MODULE.bazel");
  passed(outcome("own"));
});
