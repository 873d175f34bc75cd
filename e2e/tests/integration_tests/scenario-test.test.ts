import { afterAll, beforeAll, expect, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { tarGz } from "../../harness/archives.js";
import { caseLog, failed, junitCases, mistakesIn, passed } from "../../harness/expectations.js";
import { below, sha256 } from "../../harness/files.js";
import { buildFile, CHILD_RULES, useRepoRule, withSourceTree } from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { succeeds } from "../../harness/process.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const archive = await tarGz({ BUILD: 'exports_files(["f"])', f: "" });
const server = await serve(() => archive);
afterAll(() => Promise.all([server.close(), workspace.bazel("run", "//:golden.warm", "--", "--stop")]));

const ODD = `it's "$(touch x)" \`a\` \\ * ) ;; <é&>\r\n%s ../..`;
const BUILD = `load("@my_rules//:defs.bzl", "script", "script_test", "text")
text(name = "hello", content = "hello")
genrule(name = "a", srcs = ["in.txt"], outs = ["a.out"], cmd = "cp $< $@")
genrule(name = "b", outs = ["b.out"], cmd = "touch $@")
genrule(name = "unused", outs = ["unused.out"], cmd = "touch $@")
genrule(name = "top", srcs = [":a", ":b"], outs = ["top.out"], cmd = "cat $(SRCS) >$@")
genrule(name = "after_bad", srcs = [":bad"], outs = ["after.out"], cmd = "touch $@")
filegroup(name = "no_files", srcs = [":unused"], output_group = "none")
genrule(name = "é", outs = ["accent 1.out"], cmd = "touch '$@'")
script(name = "q=1", code = "exit 5")
script(name = "program", code = "true")
script_test(name = "passing_test", code = "true")
alias(name = "alias", actual = ":a")
genrule(name = "bad", outs = ["bad.out"], cmd = "false")
script_test(name = "failing_test", code = "false")
genrule(name = "stamped", outs = ["time.out"], cmd = "date +%s >$@")
genrule(name = "placed", outs = ["place.out"], cmd = "(printf '\\\\0'; pwd) >$@")
`;
const SHOWN_ARGUMENTS = bazel.omitsRunArguments ? "<args omitted>" : "an argument";
const EDIT = 'step.bazel("build //:top"), step.replace("in.txt", "old", "new")';

/** Each case's steps, and for one that must fail, what it must say. */
const CASES = {
  vandal: ['step.write("left", ""), step.delete("in.txt"), step.bazel("build //:b")'],
  fresh: [
    'step.file("left", absent = True), step.file("bazel-bin/b.out", absent = True), step.file("in.txt", matches = ["^old"])',
  ],
  present: ['step.file("in.txt", absent = True)', "in.txt to be absent\n  happened: it is there"],
  [ODD]: [`step.file("odd/a b.txt", contains = [${starlark(ODD)}]), step.file("x", absent = True)`],
  incremental: [
    'step.bazel("build //:top", rebuilds = ["//:a", ":b"]), step.replace("in.txt", "old", "new"), step.bazel("build --keep_going -c fastbuild //:top", rebuilds = ["//:a", "//:top"], up_to_date = ["//:b"]), step.bazel("build //:top", up_to_date = ["//:a", "top"])',
  ],
  from_our_cache: [
    'step.bazel("build @my_rules//:shared"), step.bazel("clean"), step.bazel("build @my_rules//:shared", rebuilds = ["@my_rules//:shared"], stderr_contains = ["disk cache hit"])',
  ],
  not_rebuilt: [
    `${EDIT}, step.bazel("build //:top", rebuilds = ["//:b"])`,
    "//:b to be rebuilt\n  happened: it was up to date\nRebuilt were: //:a //:top",
  ],
  not_up_to_date: [
    `${EDIT}, step.bazel("build //:top", up_to_date = [":a"])`,
    /:a to be up to date\n {2}happened: it was rebuilt\n.*\n.*bin\/a\.out/,
  ],
  through_alias: [`${EDIT}, step.bazel("build //:alias", up_to_date = ["//:alias"])`, "expected: //:alias to be"],
  typo: ['step.bazel("build //:top", up_to_date = ["//:typo"])', "it was not part of the build"],
  not_built: ['step.bazel("build //:top", up_to_date = ["//:unused"])', "it was not part of the build"],
  never_reached: [
    'step.bazel("build //:after_bad", fails = True, up_to_date = ["//:after_bad"])',
    "the build failed before it",
  ],
  never_needed: ['step.bazel("build //:no_files", up_to_date = ["//:unused"])', "needed none of its outputs"],
  other_commands: [
    `step.write(".bazelrc", "test:ci --test_output=all"), step.bazel("build //:program //:passing_test //:é", rebuilds = ["//:é"]), step.bazel("build //:é", up_to_date = ["//:é"]), step.bazel("run //:program an argument", up_to_date = ["//:program"], stderr_contains = ["Running command line: bazel-bin/program ${SHOWN_ARGUMENTS}\\n"]), step.bazel("test --config ci //:passing_test //:program", up_to_date = ["//:program"])`,
  ],
  equals_sign: ['step.bazel("run //:q=1", exit_code = 5)'],
  fails: [
    'step.bazel("build //:bad", fails = True), step.bazel("test //:failing_test", fails = True), step.bazel("query //:none", fails = True)',
  ],
  succeeds: ['step.bazel("build //:b", fails = True)', "expected: it to fail\n  happened: it succeeded"],
  misused: ['step.bazel("build --no_such_flag", fails = True)', "the exit code was 2, which means a usage error"],
  runs: [
    'step.run("./tool.sh", cwd = "odd", env = {"WORD": "a b"}, exit_code = 3, stdout_contains = ["odd: a b"]), step.run(["odd/tool.sh"], fails = True, stdout_lacks = ["a b"]), step.bazel("query :all", cwd = "odd", stdout_contains = ["//odd:inner"])',
  ],
  wrong_stream: ['step.run("odd/tool.sh", fails = True, stderr_contains = [": "])', "it does not, but stdout does"],
  no_program: ['step.run("./missing", fails = True)', "the exit code was 127: it did not start"],
  no_folder: ['step.run("true", cwd = "missing")', "expected: the folder missing"],
  replaces: ['step.replace("in.txt", "old", "& $x *"), step.file("in.txt", matches = ["^& .x . and & .x .$"])'],
  nothing_to_replace: ['step.replace("in.txt", "o*d", "new")', "in.txt to contain 'o*d'"],
  versions: [
    'step.run("false", versions = "<7"), step.run("false", versions = "old"), step.write("here", "", versions = ">=7 <99"), step.file("here", versions = "new")',
  ],
  version_matches: ['step.run("false", versions = ">=7")', "the exit code was 1"],
  flags: ['step.bazel("build //:hello"), step.file("bazel-bin/hello.txt", contains = ["hello there"])'],
  offline: ['step.append("MODULE.bazel", ARCHIVE), step.bazel("build @data//:f")'],
  reproducible: [
    'step.bazel("build //:top"), step.reproducible(["//:top", "//:hello", "//:é"]), step.bazel("build //:top", up_to_date = ["//:a"])',
  ],
  irreproducible: [
    'step.reproducible("//:b //:stamped //:placed")',
    /happened: 2 of 3 differ\n.*bin\/place\.out\n.*bin\/time\.out\n--- how \S*place\.out differs\n--- first\n\+\+\+ second/,
  ],
};
const scenarioTest = (cases, more = "") =>
  `bazel_scenario_test(name = "t", bazel_version = "quick", cases = ${cases}, ${more})`;
const MISTAKES = {
  absolute: [
    scenarioTest('{"one": [step.run("true"), step.write("/a", "")]}'),
    '//absolute:t: case "one": step 2: path is "/a".',
  ],
  leaving: [
    scenarioTest('{"two": [step.delete("a/../../b")]}'),
    'case "two": step 1: path is "a/../../b", which leaves the workspace.',
  ],
  leaving_cwd: [scenarioTest('{"c": [step.run("ls", cwd = "..")]}'), 'case "c": step 1: cwd is "..", which leaves'],
  leaving_file: [scenarioTest('{"c": [step.run("ls")]}', 'files = {"../a": ""}'), 'files has the path "../a"'],
  linked: [scenarioTest('{"c": [step.run("ls")]}', "isolate = False"), "a scenario test cannot have isolate = False"],
  no_cases: [scenarioTest("{}"), "cases is {}. Give a dict"],
  no_steps: [scenarioTest('{"c": []}'), 'case "c": steps is [].'],
  both: [scenarioTest('{"c": [step.bazel("build", fails = True, exit_code = 1)]}'), "it has both fails and exit_code"],
  no_build: [scenarioTest('{"c": [step.bazel("query x", rebuilds = ["x"])]}'), "need a command that builds"],
  misspelt_version: [
    scenarioTest('{"c": [step.run("ls", versions = "odl")]}'),
    'step 1: Bazel version "odl" is not declared',
  ],
};
let outcome;

beforeAll(async () => {
  const ofBazel = await workspace.lockfileFor("");
  const files = {
    "BUILD.bazel": BUILD,
    "in.txt": "old and old\n",
    "odd/a b.txt": ODD,
    "odd/BUILD": 'filegroup(name = "inner")',
    "odd/tool.sh": '#!/bin/sh\necho "${PWD##*/}: $WORD"\nexit 3\n',
  };
  const cases = Object.entries(CASES).map(([name, [steps]]) => `${starlark(name)}: [${steps}]`);
  const declaration = `use_repo_rule("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")(name = "data", url = "${server.url}/data.tar.gz", sha256 = "${sha256(archive)}")`;
  workspace.reset(
    withSourceTree(
      toolbox,
      {
        "BUILD.bazel": buildFile(`load("@sources//:defs.bzl", "source_tree")
ARCHIVE = ${starlark(declaration)}
bazel_scenario_test(name = "cases", bazel_flags = ["--define=suffix= there"], bazel_version = "new", cache = "@archives", source_tree = "@sources", tags = ["block-network"], files = ${starlark(files)}, cases = {${cases.join(", ")}})
bazel_scenario_test(name = "laid_over", bazel_version = "new", source_tree = source_tree, workspace_path = "example", files = {"b": "inline"}, shard_count = 2, tags = [], cases = {
    "one": [step.file("a", contains = ["own"]), step.file("b", contains = ["inline"]), step.file("MODULE.bazel", contains = ["# own"])],
    "two": [step.bazel("info release")],
    "skipped": [step.run("false", versions = "<7")],
})
bazel_scenario_test(name = "golden", bazel_version = "new", tags = [], cases = {"paths": [step.run(["sh", "-c", "bazel info output_base; pwd; dirname $PWD; echo $TEST_TMPDIR"], stdout_golden = "paths.golden")]})
scenario("alone", [step.run(["sh", "-c", "bazel info output_base; pwd; dirname $PWD; echo $TEST_TMPDIR"], stdout_golden = "paths.golden")], source_tree = "@sources", workspace_path = "example")
scenario("rebuilds_alone", [step.write("BUILD", "genrule(name = 'a', srcs = ['a.txt'], outs = ['o'], cmd = 'cp $< $@')"), step.write("a.txt", ""), step.bazel("build :a", rebuilds = ["//:a"]), step.bazel("build :a", rebuilds = ["//:a"])], bazel_version = "new", source_tree = "@sources", workspace_path = "example")
`),
        "paths.golden": "",
        "bazel.lock": ofBazel,
        ...below("project", {
          "MODULE.bazel": 'module(name = "my_rules")',
          "BUILD.bazel": 'genrule(name = "shared", outs = ["o"], cmd = "touch $@")',
          "defs.bzl": CHILD_RULES,
          ...below("example", { "MODULE.bazel": "# own", WORKSPACE: "", a: "own", b: "own" }),
        }),
        ...Object.fromEntries(
          Object.entries(MISTAKES).map(([name, [code]]) => [`${name}/BUILD.bazel`, buildFile(code)]),
        ),
      },
      useRepoRule("integration_testing_archives"),
      `integration_testing_archives(name = "archives", lockfiles = ["//:bazel.lock"], content = {"${server.url}/data.tar.gz": "${sha256(archive)}"})\n`,
    ),
  );
  outcome = await workspace.test("//:all");
});

it.each(Object.entries(CASES))("runs the case %j", (name, [, message]) => {
  const log = caseLog(outcome("cases"), name);
  expect(junitCases(outcome("cases").xml), log).toContain(
    `${name.replace("\r", "")}: ${message ? "failed" : "passed"}`,
  );
  if (message) expect(log).toMatch(message);
});

it("runs all cases on one sandboxed server, and puts a failing step in the XML", () => {
  const { log, xml, strategy } = outcome("cases");
  // Each step.reproducible starts two of its own.
  expect(log.match(/Starting local Bazel server/g)).toHaveLength(1 + 2 * 2);
  expect(strategy).toContain("sandbox");
  expect(xml).toContain('message="step 1 of 1: bazel build //:b; expected: it to fail; happened: it succeeded');
});

it("lays files over a workspace, in shards, and reports a case with no step left as skipped", () => {
  passed(outcome("laid_over"));
  expect(
    outcome("laid_over")
      .attempts.map(({ xml }) => junitCases(xml).join())
      .sort(),
  ).toEqual(["one: passed,skipped: skipped", "two: passed"]);
});

it("takes a case's name in --test_filter", async () => {
  const { xml } = (await workspace.test("--test_filter=replaces", "//:cases"))("cases");
  expect(junitCases(xml)).toEqual(["replaces: passed"]);
});

it("checks rebuilds in a scenario_test_runner too", () => {
  expect(failed(outcome("rebuilds_alone"))).toContain("FAILED step 4 of 4");
});

it("gives the test's folders stable names in a golden file, which .warm writes", async () => {
  expect(failed(outcome("golden"))).toContain("bazel run //:golden.warm -- --update_goldens");
  await succeeds(workspace.bazel("run", "//:golden.warm", "--", "--update_goldens"));
  expect(workspace.read("paths.golden")).toBe("{output_base}\n{workspace}\n{workspace}/..\n{tmp}\n");
  const again = await workspace.test("//:golden", "//:alone");
  passed(again("golden"));
  passed(again("alone"));
});

it("refuses each mistake, with the case and the step", async () => {
  const output = await mistakesIn(workspace, Object.keys(MISTAKES));
  for (const [, message] of Object.values(MISTAKES)) expect(output).toContain(message);
});
