import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { failed, junitCases, mistakesIn, passed } from "../../harness/expectations.js";
import { utf16 } from "../../harness/files.js";
import { buildFile, child, moduleFile, outer, script } from "../../harness/fixtures.js";
import { fails, run, succeeds } from "../../harness/process.js";
import { standInFor } from "../../harness/stand-ins.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

describe("flags for the child", () => {
  const SECRET = "hunter2-token";
  const FROM_CI = `--test_env=BIT_BAZEL_FLAGS=--define=e=environment '--define=f=not "this" one' --remote_header=x-key=${SECRET}`;
  const defines = (letters, source) => [...letters].map((letter) => `--define=${letter}=${source}`);
  const SUFFIXED = 'bazel_flags = ["--define=suffix= there"], tags = []';
  let outcome;

  beforeAll(async () => {
    workspace.reset(
      outer(toolbox, {
        "BUILD.bazel": buildFile(`
          sh_binary(name = "layers_runner", srcs = ["layers.sh"])
          bazel_integration_tests(
              name = "layers",
              bazel_flags = ${JSON.stringify(defines("cdef", "flags"))} + ["--define", """text=it's "a" \\\\ #1 $x""", "--define=path=$(rootpath :a b.txt)", "--//:setting=mine", "--test_output=all"],
              bazel_versions = ["new"],
              bazelrcs = ["ci.bazelrc"],
              configs = {"mine": ${JSON.stringify(defines("def", "config"))}},
              data = ["a b.txt"],
              tags = [],
              test_runner = ":layers_runner",
              workspace_path = "layered",
          )
          commands("unknown", ["version"], bazel_version = "new", bazel_flags = ["--no_such_flag"])
          commands("cleaned", ["build //:hello"], bazel_flags = ["--define=a=b"], tags = ["manual"])
          commands("utf16", ["version"], bazel_version = "quick", bazelrcs = ["utf16.bazelrc"])
          commands("unclosed", ["version"], bazel_version = "quick", env = {"BIT_BAZEL_FLAGS": "'${SECRET}"})

          scenario_test_runner(name = "greets", steps = [step.bazel("query //:hello"), step.bazel("build //:hello"), step.file("bazel-bin/hello.txt", contains = ["hello there"])])
          bazel_integration_suite(name = "suite", bazel_version = "new", test_runner = ":greets", workspace_paths = ["child", "other"], ${SUFFIXED})
          bazel_integration_test(name = "without", bazel_version = "new", test_runner = ":greets", workspace_path = "child", tags = [])
          script_test(name = "script", srcs = ["script.sh"], bazel_version = "new", workspace_path = "child", ${SUFFIXED})
        `),
        "a b.txt": "the data",
        "ci.bazelrc": `\uFEFFcommon ${defines("bcdef", "bazelrcs").join(" ")}\r\nbuild:extra --define=g=extra\r\nstartup --host_jvm_args=-Dfrom=bazelrcs\r\n`,
        "utf16.bazelrc": utf16("build --define=a=b\n"),
        "script.sh": script("bazel build //:hello\ncat bazel-bin/hello.txt\n"),
        // It fails in the end, so that the server's log is kept.
        "layers.sh": script(`
          cd "$BIT_WORKSPACE_DIR"
          env -i "PATH=$PATH" "$BIT_BAZEL_BINARY" build //:shows --define=f=runner --config=extra
          for command in "query //:shows" version "info release" clean; do bazel $command; done
          grep -a -q from=bazelrcs "$(bazel info output_base)/server/cmdline"
          bazel --ignore_all_rc_files canonicalize-flags >/dev/null
          echo all commands took the flags
          exit 1
        `),
        ...child(
          "layered",
          'load(":shows.bzl", "setting", "shows")\nsetting(name = "setting", build_setting_default = "")\nshows(name = "shows")',
          {
            ".bazelrc": `common --announce_rc\nbuild ${defines("abcdef", "child").join(" ")}\n`,
            "shows.bzl": `
            setting = rule(lambda ctx: print("setting=" + ctx.build_setting_value), build_setting = config.string(flag = True))
            shows = rule(lambda ctx: print(" ".join([ctx.var[name] for name in list("abcdefg".elems()) + ["text", "path"]])), attrs = {"_setting": attr.label(default = ":setting")})
          `,
          },
        ),
        ...child("child"),
        ...child("other"),
      }),
    );
    outcome = await workspace.test(FROM_CI, "//:all");
  });
  afterAll(() => workspace.bazel("run", "//:script.warm", "--", "--stop"));

  it("come in the stated order, though the child's own are build lines, and keep their text", () => {
    const log = failed(outcome("layers_mine_bazel_new"));
    expect(log).toContain(`: child bazelrcs flags config environment runner extra it's "a" \\ #1 $x /`);
    expect(log).toMatch(/\$x \/\S*\/a b\.txt\n/);
    expect(log).toContain("setting=mine");
  });

  it("are left out for a command that lacks them, and fail the test if no command knows them", () => {
    expect(outcome("layers_mine_bazel_new").log).toContain("all commands took the flags\n");
    expect(failed(outcome("unknown"))).toContain("--no_such_flag");
  });

  it("from BIT_BAZEL_FLAGS are in no log or output", async () => {
    expect(failed(outcome("unclosed"))).toContain("BIT_BAZEL_FLAGS has an unclosed quote");
    expect(workspace.read("bazel-testlogs/layers_mine_bazel_new/test.outputs/child/server/java.log")).toContain("INFO");
    const folders = ["layers_mine_bazel_new", "unknown", "unclosed"].map((name) =>
      workspace.path(`bazel-testlogs/${name}/`),
    );
    expect(await run("grep", ["-r", "-l", SECRET, ...folders])).toMatchObject({ status: 1, stdout: "" });
  });

  it("reach a suite and a script", () => {
    expect(junitCases(outcome("suite").xml), outcome("suite").log).toEqual(["child: passed", "other: passed"]);
    expect(failed(outcome("without"))).toContain("to contain 'hello there'");
    expect(passed(outcome("script"))).toContain("hello there");
  });

  it("reach .warm, from --test_env or from the shell", async () => {
    const flags = "BIT_BAZEL_FLAGS=--define=suffix=_again";
    expect((await succeeds(workspace.bazel("run", `--test_env=${flags}`, "//:script.warm"))).stdout).toContain(
      "hello_again",
    );
    const fromShell = workspace.start(["run", "//:script.warm"], {
      env: { BIT_BAZEL_FLAGS: "--define=suffix=_shell" },
    });
    expect((await succeeds(fromShell.result)).stdout).toContain("hello_shell");
    expect((await succeeds(workspace.bazel("run", "//:script.warm"))).stdout).toContain("hello there");
  });

  it("do not cost .warm its server where that is cleaned between runs", async () => {
    const starts = async (...args) =>
      (await succeeds(workspace.bazel("run", "//:cleaned.warm", "--", ...args))).stdout.includes("Starting local");
    expect([await starts(), await starts(), await starts("--stop")]).toEqual([true, false, false]);
  });

  it("name an rc file that Bazel could not read", () => {
    expect(failed(outcome("utf16"))).toContain("utf16.bazelrc in bazelrcs is UTF-16");
  });
});

describe("configs and skip", () => {
  const matrix = (attrs) =>
    buildFile(
      `bazel_integration_tests(name = "t", test_runner = "//:runner", bazel_versions = ["quick"], ${attrs})\ntest_suite(name = "t", tests = ["t_bazel_quick"])`,
    );
  const MISTAKES = {
    config: ['configs = {"a": []}, skip = [{"config": "b"}]', 't: skip names the unknown config "b". Known: a.'],
    workspace: [
      'workspace_path = "x", skip = [{"workspace": "y"}]',
      't: skip names the unknown workspace "y". Known: x.',
    ],
    key: ['skip = [{"versions": ">=8"}]', "Give a dict with some of config, version, workspace."],
    comparison: ['skip = [{"version": ">=eight"}]', 't: skip has the version ">=eight". Give a declared'],
    name: ['skip = [{"version": "odl"}]', 't: Bazel version "odl" is not declared.'],
    range: ['skip = [{"version": "7.x"}]', 'For a range of versions, write "7" or ">=7.4 <9".'],
    flags: ['configs = {"a": "--flag"}', 't: the config "a" is "--flag". Give a list of flags.'],
    line_break: ['bazel_flags = ["--a\\nb"]', "is empty or has a line break"],
  };
  let outcome;

  beforeAll(async () => {
    const locals = ["7.7.1", "nine", "late"].map(
      (name) => `bazel_binaries.local(name = "${name}", path = "bin/${name}")\n`,
    );
    workspace.reset(
      outer(toolbox, {
        "MODULE.bazel": moduleFile(toolbox, ...locals, 'bazel_dep(name = "platforms", version = "0.0.10")\n'),
        "BUILD.bazel": buildFile(`
          default_test_runner(name = "runner", bazel_cmds = ["build"], visibility = ["//visibility:public"])
          names = bazel_integration_tests(
              name = "smoke",
              bazel_versions = ["7.7.1", "nine", "late"],
              configs = {"modern": [], "legacy": ["--enable_workspace"]},
              skip = [{"config": "legacy", "version": ">=8"}, {"config": "modern", "version": "7.7.1"}, {"version": "old"}],
              test_runner = ":runner",
          )
          test_suite(name = "smoke", tests = names)

          OLD, NAMED = step.bazel("build", versions = "<8"), step.bazel("build", versions = "7.7.1")
          [
              bazel_scenario_test(name = name, bazel_version = version, cases = {"a": [OLD], "b": steps}, tags = [])
              for name, version, steps in [
                  ("steps_none", "nine", [OLD, NAMED]),
                  ("steps_all", "7.7.1", [OLD, NAMED]),
                  ("steps_named", "nine", [step.bazel("build", versions = "nine")]),
                  ("steps_one", "nine", [OLD, step.bazel("build")]),
                  ("steps_late", "late", [OLD]),
              ]
          ]
          bazel_integration_test(name = "steps_runner", bazel_version = "nine", test_runner = "//runners:old", tags = [])
          bazel_integration_test(name = "steps_incompatible", bazel_version = "nine", test_runner = "//runners:nowhere", tags = [])
          platform(name = "windows", constraint_values = ["@platforms//os:windows"])
        `),
        "runners/BUILD.bazel": buildFile(`
          package(default_visibility = ["//visibility:public"])
          scenario_test_runner(name = "old", steps = [step.bazel("build", versions = "<8"), step.bazel("build", versions = "old")])
          default_test_runner(name = "nowhere", target_compatible_with = ["@platforms//:incompatible"])
        `),
        "bin/7.7.1": standInFor("7.7.1"),
        "bin/nine": standInFor("9.0.0"),
        // Like Bazelisk, it cannot say its version until the test runs.
        "bin/late": standInFor("9.0.0").replace("\n", '\n[ "$TEST_TARGET" ] || [ "$1" != --version ] || exit 1\n'),
        ...Object.fromEntries(
          Object.entries(MISTAKES).map(([name, [attrs]]) => [`${name}/BUILD.bazel`, matrix(attrs)]),
        ),
      }),
    );
    outcome = await workspace.test("//:smoke", "//:all");
  });

  const skipped = (start, { output } = outcome.result) =>
    output.match(new RegExp(`(?<=^//:)${start}\\S+(?= +SKIPPED)`, "gm"))?.sort();

  it("declare a test for each config and version", () => {
    expect(passed(outcome("smoke_legacy_bazel_7_7_1"))).toContain("--config=_bit_0");
    expect(passed(outcome("smoke_modern_bazel_nine"))).not.toContain("--config");
  });

  it("have Bazel report a test as skipped once the version is named or fetched", () => {
    expect(skipped("smoke"), outcome.result.output).toEqual(["smoke_legacy_bazel_nine", "smoke_modern_bazel_7_7_1"]);
    expect(outcome.result.status).toBe(0);
  });

  it("are like a scenario whose steps are all for other versions", () => {
    expect(skipped("steps"), outcome.result.output).toEqual(["steps_incompatible", "steps_none", "steps_runner"]);
    for (const name of ["steps_all", "steps_named", "steps_one"]) expect(passed(outcome(name))).toContain("got:");
    expect(junitCases(outcome("steps_late").xml)).toEqual(["a: skipped", "b: skipped"]);
  });

  it("are like any test on Windows, which has a reason", async () => {
    const all = await workspace.bazel("test", "--platforms=//:windows", "//:all");
    expect(skipped("steps", all), all.output).toHaveLength(7);
    expect(await fails(workspace.bazel("build", "--platforms=//:windows", "//:steps_all"))).toMatch(
      /didn't satisfy constraint \S+:integration_tests_need_linux_or_macos/,
    );
  });

  it("decide in the test where the version is known only then, and say so", () => {
    const { log, xml } = outcome("smoke_legacy_bazel_late");
    expect(log).toContain("SKIPPED: skip matches Bazel 9.0.0");
    expect(log).not.toContain("got:");
    expect(junitCases(xml)).toEqual(["//:smoke_legacy_bazel_late: skipped"]);
    expect(passed(outcome("smoke_modern_bazel_late"))).toContain("got:");
  });

  it("explain each mistake", async () => {
    const output = await mistakesIn(workspace, Object.keys(MISTAKES));
    for (const [, message] of Object.values(MISTAKES)) expect(output).toContain(message);
  });
});
