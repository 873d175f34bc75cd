import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { beforeAll, describe, expect, it } from "vitest";
import { tarGz } from "../../harness/archives.js";
import { failed, junitCases, passed } from "../../harness/expectations.js";
import { CHECKOUT, codeBlocks, sha256 } from "../../harness/files.js";
import { buildFile, CHILD_RULES, child, declareBazel, MODULE, moduleFile, outer } from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { DEPEND_ON_JUNIT, JUNIT, javaFlags, junitFiles, LOAD_JAVA_TEST } from "../../harness/java.js";
import { fails, succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox, { outer: toolbox.languageBazel });
const flags = javaFlags(toolbox);
const source = (name) => readFileSync(join(CHECKOUT, "e2e/tests/java_test_base", name));

const CLASSES = ["AllTests", "DriverTest", "FreshTest", "JavaFlagsTest", "ModulesTest", "OldBazelTest"];

/** Bazel would spend 13 s on a server that is gone. */
const NO_RETRIES = '{"BIT_BAZEL_FLAGS": "--http_connector_attempts=1"}';

const archive = await tarGz({ "BUILD.bazel": 'filegroup(name = "hello")\n' });
const server = await serve(() => archive);

const [pageJava, pageModule, pageBuild] = ["java", "starlark"]
  .flatMap((language) => codeBlocks(join(CHECKOUT, "docs/java.md"), language))
  .map((code) => code.replaceAll("https://example.com", server.url).replaceAll("<its SHA-256>", sha256(archive)));

const PEEK = `
  def _peek_impl(ctx):
      ctx.file("word", ctx.execute(["cat", ctx.attr.file]).stdout)
      ctx.file("BUILD.bazel", "exports_files(['word'])")

  peek = repository_rule(_peek_impl, attrs = {"file": attr.string()})

  def _cat_impl(ctx):
      out = ctx.actions.declare_file(ctx.label.name + ".txt")
      paths = [file.path for file in ctx.files.srcs]
      ctx.actions.run_shell(inputs = ctx.files.srcs, outputs = [out], command = "cat %s >%s" % (" ".join(paths), out.path))
      return [DefaultInfo(files = depset([out]))]

  cat = rule(_cat_impl, attrs = {"srcs": attr.label_list(allow_files = True)})
`;

const BUILD = `
  ${LOAD_JAVA_TEST}
  load("@rules_java//java:defs.bzl", "java_library")

  JUNIT = ["${JUNIT}"]
  JAVA = "@${MODULE}//bazel_integration_test/java"
  TAGS = ["exclusive", "manual"]
  RULES = ["peek.bzl", "rules.bzl"]
  bazel_java_integration_test("fresh", ["AllTests.java", "FreshTest.java", "ModulesTest.java"], "AllTests", JUNIT, ["new"], data = RULES, keep_repositories = ["kept_*"], tags = TAGS)
  java_library(name = "base", srcs = [JAVA + ":src/BazelBaseTestCase.java"], exports = [JAVA + ":driver"], deps = JUNIT + [JAVA + ":driver"], testonly = True, tags = ["manual"])
  java_library(name = "classes", srcs = glob(["*.java"], exclude = ["DriverTest.java"]), deps = JUNIT + [":base"], testonly = True, tags = ["manual"])
  bazel_java_integration_test("no_srcs", test_class = "JavaFlagsTest", runtime_deps = [":classes"], versions = ["languages"], tags = TAGS)
  bazel_java_integration_test("old", test_class = "OldBazelTest", runtime_deps = [":classes"], versions = ["old"], tags = TAGS)
  bazel_java_integration_test(
      name = "driver",
      srcs = ["DriverTest.java"],
      data = glob(["data/**"]) + ["peek.bzl"],
      env = {"FROM_BUILD": "env"},
      jvm_flags = ["-Dfrom.build=flag"],
      override_repositories = {"lib": "lib.tar.gz"},
      tags = TAGS,
      test_class = "DriverTest",
      versions = ["new"],
      workspace_path = "child",
      deps = JUNIT + [JAVA + ":driver"],
  )
  bazel_java_integration_test("mixed", ["javatests/com/example/MixedTest.java"], deps = JUNIT, versions = ["new"])
  bazel_integration_test(name = "in_runfiles", workspace_path = "child", test_runner = "mixed_java_runner", bazel_version = "quick", isolate = False, tags = ["manual"])
`;

let outcome;
beforeAll(async () => {
  const example = pageBuild ?? "";
  workspace.reset(
    outer(toolbox, {
      "MODULE.bazel": moduleFile(
        toolbox,
        declareBazel("languages", toolbox.languageBazel),
        DEPEND_ON_JUNIT,
        'bazel_dep(name = "rules_java", version = "7.6.5")\n',
        pageModule ?? "",
        'integration_testing_archives(name = "no_archives")\n',
      ),
      "BUILD.bazel": buildFile(BUILD),
      "integration/BUILD.bazel": example,
      "integration/GreetingTest.java": pageJava ?? "",
      "uncached/BUILD.bazel": example
        .replace('"@archives"', `"@no_archives", env = ${NO_RETRIES}`)
        .replace('"block-network"', ""),
      "uncached/GreetingTest.java": pageJava ?? "",
      ...Object.fromEntries(CLASSES.map((name) => [`${name}.java`, source(`${name}.java`)])),
      "javatests/com/example/MixedTest.java": source("MixedTest.java"),
      "peek.bzl": PEEK,
      "rules.bzl": CHILD_RULES,
      "data/a.txt": "text\n",
      "data/sub/tool.sh": "#!/bin/sh\n",
      "lib.tar.gz": await tarGz({ "BUILD.bazel": 'filegroup(name = "released")\n' }),
      ...child("child", `script(name = "sh", code = 'eval "$1"')`, {
        "MODULE.bazel":
          'use_repo_rule("@bazel_tools//tools/build_defs/repo:local.bzl", "local_repository")(name = "lib", path = "missing")\n',
      }),
      ...junitFiles(toolbox),
    }),
  );
  // With the archive recorded and its server gone, only the cache has it, whatever the sandbox can block.
  const record = ["@archives//:record", "--", ...flags, "//integration:greeting_test"];
  await succeeds(workspace.bazel("run", ...flags, ...record)).finally(() => server.close());
  const suites = [
    "//:fresh",
    "//:no_srcs",
    "//:old",
    "//:in_runfiles",
    "//:driver",
    "//:mixed",
    "//integration:greeting_test",
    "//uncached:greeting_test",
  ];
  outcome = await workspace.test(...flags, ...suites);
});

describe("methods on one server", () => {
  const target = "fresh_bazel_new";

  it("get no file, output, test result or repository from an earlier one", () => {
    passed(outcome(target));
    expect(outcome(target).xml.match(/<testcase name='step/g)).toHaveLength(3);
  });

  it("each keep the logs of their tests", () => {
    const logs = join(outcome(target).attempts[0].folder, "test.outputs/child");
    const first = join(logs, "7-FreshTest.step1Passes/testlogs/check/test.log");
    expect(readFileSync(first, "utf8")).toMatch(/^one$/m);
    expect(existsSync(join(logs, "testlogs/check/test.log"))).toBe(true);
  });
});

it.each([
  ["forgets what a server knew of a workspace's modules", "evaluatesAnOverriddenModulesExtensionAgain"],
  ["forgets what a server knew of a workspace's registry", "readsARegistryAgain"],
])("%s", (_, method) => {
  expect(outcome("fresh_bazel_new").xml).toMatch(new RegExp(`<testcase name='${method}'[^>]*(/>|></testcase>)`));
});

it("has flags that give the child the test's JDK, and none for a Bazel that would refuse them", () => {
  for (const name of ["no_srcs_bazel_languages", "old_bazel_old"])
    expect(passed(outcome(name))).toContain("OK (1 test)");
});

it("serves only the first method in a workspace that cannot be put back, and says why", () => {
  const log = failed(outcome("in_runfiles"));
  expect(log).toMatch(/Cannot clean up after MixedTest[\s\S]*with isolate = False/);
  expect(log.match(/^java.io.IOException: Cannot clean up/gm)).toHaveLength(2);
});

it("offers every member of the driver, and passes the test's settings on", () => {
  const log = passed(outcome("driver_bazel_new"));
  expect(log).toContain("OK (11 tests)");
  expect(log).toMatch(/^loud$/m);
  expect(log).not.toMatch(/^quiet$/m);
});

it("records the page's example and runs it with no network, and without its cache says what to add", () => {
  passed(outcome("//integration:greeting_test_bazel_new"));
  expect(failed(outcome("//uncached:greeting_test_bazel_new"))).toContain(
    `"${server.url}/greeting.tar.gz": "${sha256(archive)}",`,
  );
});

it("reports each method in JUnit's XML, and explains a wrong exit code", () => {
  const log = failed(outcome("mixed_bazel_new"));
  expect(junitCases(outcome("mixed_bazel_new").xml).sort()).toEqual([
    "expectsFailure: failed",
    "expectsSuccess: failed",
    "passes: passed",
  ]);
  expect(log).toContain("The exit code was 7, not 0.\nCommand: WHY='to fail' bazel query '//:missing + //:all'\n");
  expect(log).toMatch(/Standard error:\n( {2}.*\n)*.*no such target '\/\/:missing'/);
  expect(log).toMatch(/The exit code was 0, not 1\.\n(.*\n)*Standard output:\n {2}release \d/);
});

it("runs only the methods that --test_filter names, also in a warm run", async () => {
  const filter = "--test_filter=MixedTest#passes";
  const filtered = (await workspace.test(...flags, filter, "//:mixed"))("mixed_bazel_new");
  passed(filtered);
  expect(junitCases(filtered.xml)).toEqual(["passes: passed"]);

  const warm = (argument) => succeeds(workspace.bazel("run", ...flags, "//:mixed_bazel_new.warm", "--", argument));
  expect((await warm(filter)).output).toContain("OK (1 test)");
  await warm("--stop");
});

it("says what to run in place of the bare runner", async () => {
  const runner = (await workspace.test(...flags, "//:mixed_java_runner"))("mixed_java_runner");
  expect(failed(runner)).toContain("run NAME or NAME_bazel_SUFFIX, not NAME_java_runner");
});

it("compiles the library for Java 8", async () => {
  const libraries = `//:mixed_java_base + @${MODULE}//bazel_integration_test/java:driver`;
  const { stdout } = await succeeds(workspace.bazel("cquery", ...flags, "--output=files", libraries));
  await succeeds(workspace.bazel("build", ...flags, ...libraries.split(" + ")));
  const jars = stdout.trim().split("\n");
  const versions = jars.map((jar) => {
    const classes = unzipSync(readFileSync(workspace.path(jar)), { filter: ({ name }) => name.endsWith(".class") });
    return [...new Set(Object.values(classes).map((bytes) => bytes[7]))];
  });
  expect(versions).toEqual([[52], [52]]);
});

it("leaves manual tests, their suite and the runners out of a wildcard", async () => {
  const wildcard = await workspace.bazel("test", ...flags, "//:all");
  expect(wildcard.output).toContain("No test targets were found");
});

it.each([
  ['["T.java"], deps = ["junit"]', "t: versions is []. Give a list of versions"],
  ['["T.java"], deps = ["junit"], versions = "new"', 't: versions is "new". Give a list of versions'],
  ['["T.java"], versions = ["new"]', "t: deps is empty, and the ruleset has no JUnit of its own"],
  ['["T.java"], deps = ["junit"], versions = ["new"]', 't: srcs is ["T.java"], which does not tell the class to run'],
  ['versions = ["new"]', "t: srcs and runtime_deps are empty"],
  ['versions = ["new"], runtime_deps = ["lib"]', "t: srcs is [], which does not tell the class to run"],
  ['["T.java"], deps = ["junit"], versions = ["new"], isolate = False', "t: isolate is False"],
])("refuses %s", async (attributes, message) => {
  workspace.write({
    "bad/BUILD.bazel": `${LOAD_JAVA_TEST}\nbazel_java_integration_test("t", ${attributes})`,
  });
  expect(await fails(workspace.bazel("query", ...flags, "//bad:all"))).toContain(message);
});
