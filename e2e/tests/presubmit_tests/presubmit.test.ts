/** One ruleset's presubmit, recorded and then run offline on two Bazels, and one whose tasks each have a fault. */
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { findBazel } from "../../harness/bazels.js";
import { caseLog, failed, junitCases, mistakesIn, passed } from "../../harness/expectations.js";
import { below } from "../../harness/files.js";
import { buildFile, CHILD_RULES, declareBazel, useRepoRule, withSourceTree } from "../../harness/fixtures.js";
import { succeeds } from "../../harness/process.js";
import { standInFor } from "../../harness/stand-ins.js";
import { serveRegistry } from "../../harness/web-registry.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const server = await serveRegistry(toolbox);
afterAll(() => server.close());

const [HERE, ELSEWHERE] = process.platform === "darwin" ? ["macos", "linux"] : ["linux", "macos"];
const major = bazel.version.split(".")[0];

const PRESUBMIT = `
  matrix:
    platform: [debian11, ubuntu2204, macos_arm64, windows]
    bazel: [8.x, "${major}.*", rolling]
    mode: {quick: fastbuild, fast: [opt], slow: dbg}
    exclude:
    - {mode: slow}
  tasks:
    verify:
      platform: \${{ platform }}
      bazel: \${{ bazel }}
      build_flags: [-c, "\${{ mode }}"]
      build_targets: ["@my_rules//..."]
      coverage_targets: ["@my_rules//..."]
      post_shell_commands:
      - test ! -e litter && touch litter
      - echo "built in $(readlink bazel-bin)"
  bcr_test_module:
    module_path: e2e/smoke
    matrix: {platform: [ubuntu2404, macos]}
    tasks:
      run_tests:
        platform: \${{ platform }}
        environment:
          FIRST: on \${{ platform }}
          SECOND: $FIRST, \${UNSET} $(touch x)
        working_directory: sub
        setup: ['echo "setup: $SECOND"', 'test -d "$OUTPUT_BASE"']
        shell_commands:
        - word=kept
        - echo "$word in \${PWD##*/}" >made.txt
        run_targets: [":show"]
        test_flags: [--test_output=all, --define=suffix=tested]
        test_targets: ["//...", "-//:fails"]
  incompatible_flags:
    --define=suffix=strict: [8.x]
`;

const FAULTS = `
  tasks:
    no_tests: {test_targets: ["@my_rules//..."]}
    stops: {shell_commands: ["false", "echo went on"], build_targets: ["@my_rules//..."]}
    own_config: {build_flags: [--config=ci], build_targets: ["@my_rules//..."]}
    no_folder: {working_directory: nowhere, build_targets: [//...]}
    later_version:
      setup: ["echo 'bazel_dep(name = \\"user\\", version = \\"1.0\\")' >>MODULE.bazel"]
      build_targets: ["@my_rules//..."]
    other_level:
      setup: ["echo 'bazel_dep(name = \\"user\\", version = \\"2.0\\")' >>MODULE.bazel"]
      build_targets: ["@my_rules//..."]
  bcr_test_module:
    module_path: e2e/smoke
    tasks:
      config: {build_targets: [//:hello], post_shell_commands: ["grep hello_from_ci bazel-bin/hello.txt"]}
      key: {build_targets: ["@broken//:all"]}
      lacks_load: {build_targets: ["@unloaded//:all"]}
      lacks_file: {build_targets: ["//:needs_file"]}
`;

/** Other modules in the registry, which depend on earlier releases of this one. */
for (const [user, released, level] of [
  ["1.0", "1.2", 0],
  ["2.0", "1.0", 1],
]) {
  const entries = {
    [`user/${user}`]: `module(name = "user", version = "${user}")\nbazel_dep(name = "my_rules", version = "${released}")`,
    [`my_rules/${released}`]: `module(name = "my_rules", version = "${released}", compatibility_level = ${level})`,
  };
  for (const [entry, module] of Object.entries(entries)) {
    server.files[`/registry/modules/${entry}/MODULE.bazel`] = module;
    server.files[`/registry/modules/${entry}/source.json`] =
      '{"type": "git_repository", "remote": "/nowhere", "commit": "0"}';
  }
}

const RULESET = {
  "MODULE.bazel": 'module(name = "my_rules", version = "0.0.0")\n',
  ".bazelignore": "e2e\n",
  ".bcr/presubmit.yml": PRESUBMIT,
  ".bcr/faults.yml": FAULTS,
  ".bcr/only_seven.yml": "tasks:\n  t: {bazel: 7.x, build_targets: [//...]}",
  "BUILD.bazel": 'genrule(name = "tool", outs = ["tool.txt"], cmd = "touch $@")',
  "defs.bzl": CHILD_RULES,
  ...below("e2e/smoke", {
    ".bazelrc": "build:ci --define=suffix=_from_ci\n",
    "MODULE.bazel": `
      bazel_dep(name = "my_rules", version = "1.1")
      use_repo_rule("//:repos.bzl", "broken")(name = "broken")
      use_repo_rule("//:repos.bzl", "unloaded")(name = "unloaded")
    `,
    "repos.bzl":
      'broken = repository_rule(lambda _: {}["linux"])\nunloaded = repository_rule(lambda rctx: rctx.file("BUILD", "my_rule(name = \'x\')"))',
    "BUILD.bazel": `
      load("@my_rules//:defs.bzl", "script_test", "text")
      text(name = "hello", content = "hello")
      script_test(name = "t", data = [":hello"], code = "cat hello.txt; echo")
      script_test(name = "fails", code = "false")
      genrule(name = "needs_file", srcs = ["data/gone.txt"], outs = ["o"], cmd = "touch $@")
    `,
    "sub/BUILD.bazel":
      'load("@my_rules//:defs.bzl", "script")\nscript(name = "show", data = ["made.txt"], code = "cat sub/made.txt")',
  }),
};

const MISTAKES = {
  matrix_key: [
    "matrix: {a: [b]}\ntasks:\n  t:\n    name: x\n    bazel: ${{ typo }}\n",
    ":5: the matrix has no key typo",
  ],
  no_tasks: ["matrix: {a: [b]}\n", ":1: the file has no task"],
  no_path: ["\nbcr_test_module:\n  tasks: {t: {}}\n", ":2: bcr_test_module has no module_path"],
  unquoted: [
    "tasks:\n  t:\n    shell_commands:\n    - echo a: b\n",
    ':3: shell_commands has {"echo a": "b"} where it needs text',
  ],
  a_list: ["tasks:\n- t\n", ":1: tasks must be a mapping"],
};
const presubmit = (name, attrs) =>
  `bazel_presubmit_tests(name = "${name}", archive = "//:release", source_tree = source_tree, ${attrs})\n`;
const build = (text) => buildFile(`load("@sources//:defs.bzl", "source_tree")\n${text}`);
const REGISTRY = `bazelrcs = ["registry.bazelrc"], version = "1.1"`;
let outcome;

beforeAll(async () => {
  const mistakes = Object.entries(MISTAKES).flatMap(([name, [yaml]]) => [
    [`project/.bcr/${name}.yml`, Buffer.from(yaml)],
    [`${name}/BUILD.bazel`, build(presubmit("t", `bazel_versions = ["quick"], presubmit = ".bcr/${name}.yml"`))],
  ]);
  workspace.reset(
    withSourceTree(
      toolbox,
      {
        "BUILD.bazel": build(
          'git_archive(name = "release", prefix = "my_rules-1.1", source_tree = "@sources")\n' +
            presubmit(
              "presubmit",
              `bazel_versions = ["new", "eight"], cache = "@archives", tags = ["block-network"], version = "1.1"`,
            ) +
            presubmit("faults", `bazel_versions = ["new"], presubmit = ".bcr/faults.yml", ${REGISTRY}`) +
            presubmit(
              "configured",
              `bazel_versions = ["new"], presubmit = ".bcr/faults.yml", bazel_flags = ["--config=ci"], ${REGISTRY}`,
            ) +
            presubmit("none", 'bazel_versions = ["nine"], presubmit = ".bcr/only_seven.yml"'),
        ),
        "registry.bazelrc": server.bazelrc,
        nine: standInFor("9.0.0"),
        "no_file/BUILD.bazel": build(presubmit("t", 'bazel_versions = ["quick"], presubmit = "ci.yml"')),
        ...below("project", RULESET),
        ...Object.fromEntries(mistakes),
      },
      declareBazel("eight", await findBazel(toolbox, "8.7.0")),
      declareBazel("nine", { path: "nine" }),
      useRepoRule("integration_testing_archives"),
      'integration_testing_archives(name = "archives", recorded = "//:downloads.json")\n',
    ),
  );
  // One task of each kind fetches all that the others do.
  await succeeds(workspace.bazel("run", "@archives//:record", "--", "--test_filter=quick$|run_tests", "//:presubmit"));
  outcome = await workspace.test("//:presubmit", "//:faults", "//:none");
});

describe("a presubmit that passes offline", () => {
  const verdicts = (test) =>
    junitCases(outcome(test).xml)
      .filter((found) => !found.endsWith("skipped"))
      .sort();

  it("runs each different task for this system and version once, and keeps its server", () => {
    const log = passed(outcome("presubmit_bazel_eight"));
    const inTestModule = `test_module/run_tests/${HERE}/${HERE === "linux" ? "ubuntu2404" : "macos"}`;
    const verify = ["fast", "fast/--define=suffix=strict", "quick", "quick/--define=suffix=strict"].map(
      (name) => `verify/${HERE}/${name}`,
    );
    expect(verdicts("presubmit_bazel_eight")).toEqual(
      [inTestModule, ...verify].map((name) => `${name}: passed`).sort(),
    );
    // The task with variables of its own gets a server that has them.
    expect(log.match(/Starting local Bazel server/g)).toHaveLength(2);
    expect(log).not.toContain("does not count");
  });

  it.runIf(major !== "8")("gives an incompatible flag only to the versions that it lists", () => {
    passed(outcome("presubmit_bazel_new"));
    expect(verdicts("presubmit_bazel_new")).toHaveLength(3);
    expect(outcome("presubmit_bazel_new").log).not.toContain("suffix=strict");
  });

  it("fills in the matrix, by alias", () => {
    expect(caseLog(outcome("presubmit_bazel_new"), `verify/${HERE}/fast`)).toMatch(/^built in .*-opt\/bin$/m);
    expect(caseLog(outcome("presubmit_bazel_new"), `verify/${HERE}/quick`)).toMatch(/^built in .*-fastbuild\/bin$/m);
  });

  it("takes a task's keys in the registry's order, and runs no text as code", () => {
    expect(passed(outcome("presubmit_bazel_new"))).toMatch(
      /^setup: on \w+, \$\{UNSET\} \$\(touch x\)$[\s\S]*^kept in sub$[\s\S]*^hellotested$/m,
    );
  });

  it("says what it leaves out", () => {
    const { log, xml } = outcome("presubmit_bazel_new");
    for (const system of [ELSEWHERE, "windows"]) expect(junitCases(xml)).toContain(`verify/${system}/quick: skipped`);
    expect(log).toContain("NOTE: The registry also runs Bazel rolling, which bazel_versions does not cover.");
    expect(log).toContain("NOTE: .bcr/presubmit.yml has keys that are not acted on: tasks.verify.coverage_targets.");
    expect(outcome.result.output).toMatch(/none_bazel_nine +SKIPPED/);
  });
});

describe("a fault", () => {
  const logOf = (name) => {
    const log = caseLog(outcome("faults_bazel_new"), `${name}/linux`);
    expect(junitCases(outcome("faults_bazel_new").xml), log).toContain(`${name}/linux: failed`);
    return log;
  };

  it.runIf(HERE === "linux").each([
    ["no_tests", /happened: No test targets were found/],
    ["own_config", /happened: Config value 'ci' is not defined/],
    ["no_folder", /expected: the working_directory nowhere/],
    ["later_version", /expected: Bazel to select my_rules@1\.1\n {2}happened: it selected my_rules@1\.2/],
    ["test_module/config", /FAILED step 3 of 3: post_shell_commands/],
    ["test_module/key", /happened: \S*repos\.bzl:1: Error: key "linux" not found in dictionary\n(?![\s\S]*lacks)/],
    ["test_module/lacks_load", /happened: .*name 'my_rule' is not defined.*\n(?![\s\S]*lacks)/],
    [
      "test_module/lacks_file",
      /missing input file '\/\/:data\/gone.txt'\nThe archive lacks e2e\/smoke\/data\/gone\.txt\./,
    ],
  ])("fails its task, and names the cause: %s", (name, cause) => {
    expect(/^FAILED step [\s\S]*?(?=^To run)/m.exec(logOf(name))?.[0]).toMatch(cause);
  });

  it.runIf(HERE === "linux")("ends the shell commands at the first that fails", () => {
    expect(logOf("stops")).not.toMatch(/^went on$/m);
  });

  it.runIf(HERE === "linux" && bazel.hasCompatibilityLevels)(
    "fails a release that lost its compatibility_level",
    () => {
      expect(logOf("other_level")).toMatch(/happened: .*compatibility level/);
    },
  );
});

it.runIf(HERE === "linux")(
  "applies a config of the test's flags where the test module defines it, also under .warm",
  async () => {
    const warm = (...args) => workspace.bazel("run", "//:configured_bazel_new.warm", "--", ...args);
    try {
      expect((await succeeds(warm("--test_filter=test_module/config"))).stdout).toContain("hello_from_ci");
      const { stdout } = await warm("--test_filter=no_tests");
      expect(stdout).toContain("happened: No test targets were found");
      expect(stdout).not.toContain("Starting local Bazel server");
    } finally {
      await warm("--stop");
    }
  },
);

it("explains each mistake, in the package that has it", async () => {
  const output = await mistakesIn(workspace, [...Object.keys(MISTAKES), "no_file"]);
  for (const [name, [, message]] of Object.entries(MISTAKES)) expect(output).toContain(`.bcr/${name}.yml${message}`);
  expect(output).toMatch(/has no ci\.yml\. .* It has: .*\.bcr\/presubmit\.yml/);
  failed(outcome("faults_bazel_new"));
});
