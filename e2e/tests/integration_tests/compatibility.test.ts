import { beforeAll, describe, expect, it } from "vitest";
import { failed, passed } from "../../harness/expectations.js";
import { below } from "../../harness/files.js";
import { buildFile, child, MODULE, moduleFile, outer, PACKAGE, script } from "../../harness/fixtures.js";
import { fails, succeeds } from "../../harness/process.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

describe("the run-time contract", () => {
  let outcome;

  beforeAll(async () => {
    workspace.reset(
      outer(toolbox, {
        "MODULE.bazel": moduleFile(toolbox, 'bazel_binaries.local(name = "stand_in", path = "tools/stand_in")\n'),
        "BUILD.bazel": buildFile(`
          load("@bazel_binaries//:defs.bzl", "bazel_binaries")
          load("@rules_shell//shell:sh_library.bzl", "sh_library")
          load("@rules_shell//shell:sh_test.bzl", "sh_test")

          exports_files(["data.txt"])
          check("launcher", startup_options = "--host_jvm_args=-Dfrom=attribute", bazel_binaries = bazel_binaries)
          check("wrapper", workspace_path = "wrapped")
          check("stand_in", bazel_version = "stand_in", startup_options = "--mine")
          commands("banner", ["build"], bazel_binary = "tools/banner", env = {"PATH": "path:/usr/bin:/bin", "state": "/no/such/folder", "runner": "mine"}, data = ["child/path/bazel"])
          commands("overridden_stand_in", ["build"], bazel_version = "stand_in", override_modules = {"a": "data.txt"})
          check("empty", workspace_path = None, bazel_version = "stand_in")
          check(
              "variables",
              additional_env_inherit = ["INHERITED"],
              args = ["from_args"],
              bazel_version = "stand_in",
              data = ["data.txt", "@${MODULE}//tools:create_scratch_dir"],
              env = {"ROOTPATH": "$(rootpath data.txt)", "LOCATION": "at $(location data.txt)", "BIT_BAZEL_VERSION": "mine", "BIT_BAZEL_BIN_ID": "id"},
              size = "small",
          )
          [check("marked_by_" + marker, "marked.sh", bazel_version = "stand_in", workspace_path = "marked/" + marker) for marker in ["MODULE.bazel", "REPO.bazel", "WORKSPACE", "WORKSPACE.bazel"]]

          commands("absolute", ["run //:reads"], data = ["data.txt"], env = {"DATA": "$(rootpath data.txt)"})
          sh_binary(name = "tool", srcs = ["version.sh"])
          alias(name = "same_data", actual = "data.txt")
          script_test(name = "located", srcs = ["located.sh"], bazel_version = "stand_in", tags = [], data = [":tool", "data.txt", ":same_data"],
              env = {"TOOL": "$(rootpath :tool)", "DATA": "$(rootpath :same_data)", "RULES": "$(rootpath child/rules.bzl)"}, workspace_path = "child")
          bazel_integration_test(name = "namesake", test_runner = "namesake.sh", bazel_version = "stand_in", tags = [], timeout = "short", workspace_path = "namesake/child")
          bazel_integration_test(name = "own_labels", test_runner = "labels.sh", bazel_version = "stand_in", bazelrcs = ["data.txt"], tags = [], workspace_path = "child",
              args = ["$(rootpath labels.sh)", "$(rootpath child/rules.bzl)"],
              env = {"RUNNER": "$(rootpath labels.sh)", "RC": "$(rootpath data.txt)", "BAZEL": "$(rootpath {})".format(bazel_binaries.label("stand_in"))})
          script_test(name = "script_labels", srcs = ["script_labels.sh"], deps = [":library"], bazel_version = "stand_in", tags = [],
              env = {"SELF": "$(rootpath script_labels.sh)", "LIBRARY": "$(rootpath :library)"})
          [check(name, "files.sh", bazel_version = "stand_in", workspace_path = "named", workspace_files = files) for name, files in {
              "own_folders": None,
              "listed_folders": integration_test_utils.glob_workspace_files("named"),
          }.items()]
          filegroup(name = "binary", srcs = ["tools/stand_in"])
          commands("filegroup", ["info release"], bazel_binary = ":binary")

          sh_test(name = "raw_runner", srcs = ["${PACKAGE}/private:default_test_runner.sh"], tags = ["manual"])
          [
              bazel_integration_test(name = name, args = args, bazel_version = "stand_in", tags = [], test_runner = ":raw_runner", workspace_path = "child")
              for name, args in {"raw": ["--bazel_cmd", "'build a'", "--bazel_cmd", "info"], "raw_failing": ["--bazel_cmd", "fail"]}.items()
          ]
          bazel_integration_test(name = "defaults", bazel_version = "quick", test_runner = ":raw_runner")

          sh_library(name = "library", srcs = ["library.sh"])
          script_test(name = "script", srcs = ["script.sh"], deps = [":library"], bazel_version = "new", tags = [])
          script_test(name = "locates", srcs = ["locates.sh"], deps = [":library"], bazel_version = "quick", tags = [])
          script_test(name = "script_current", srcs = ["version.sh"], tags = [], workspace_path = "child")
        `),
        "data.txt": "the data",
        "tools/banner":
          '#!/bin/sh\necho Welcome\nif [ "$1" = --version ]; then echo "bazel 7.0.0"; else exec bazel "$@"; fi\n',
        "child/path/bazel": '#!/bin/sh\necho "the PATH has $runner, and got $1"\n',
        "tools/stand_in": '#!/bin/sh\necho "$@" >>"$TEST_TMPDIR/calls"\necho "stand-in got: $*"\n[ "$1" != fail ]\n',
        "launcher.sh": script(`
          [[ $BIT_BAZEL_BINARY == /* && $BIT_WORKSPACE_DIR == /* && $PWD == "$TEST_SRCDIR/$TEST_WORKSPACE" ]]
          cd "$BIT_WORKSPACE_DIR"
          ln -s "$BIT_BAZEL_BINARY" "$TEST_TMPDIR/link"
          base=$("$TEST_TMPDIR/link" info output_base)
          grep -aq from=attribute "$base/server/cmdline"
          [[ $(env -i "PATH=$PATH" "$BIT_BAZEL_BINARY" info output_base) == "$base" ]]
          "$BIT_BAZEL_BINARY" run //:nested
          BIT_STARTUP_OPTIONS="'--host_jvm_args=-Dfrom=a call'" "$BIT_BAZEL_BINARY" info release
          grep -aq 'from=a call' "$base/server/cmdline"
        `),
        "wrapper.sh": script(`
          cd "$BIT_WORKSPACE_DIR/tools"
          "$BIT_BAZEL_BINARY" info release
          BAZELISK_SKIP_WRAPPER=1 "$BIT_BAZEL_BINARY" info workspace
        `),
        "stand_in.sh": script(`
          "$BIT_BAZEL_BINARY" build //:x
          [[ $(cat "$TEST_TMPDIR/calls") == "--mine build //:x" ]]
        `),
        "empty.sh": script('[[ ! $(ls -A "$BIT_WORKSPACE_DIR") ]]\ntouch "$BIT_WORKSPACE_DIR/file"\n'),
        "marked.sh": script('[[ $(ls "$BIT_WORKSPACE_DIR") == "$(basename "$BIT_WORKSPACE_DIR")" ]]\n'),
        "variables.sh": script(`
          echo "[$*] [$ROOTPATH] [$LOCATION] [$ENV_VARS_TO_ABSOLUTIFY] [$INHERITED] [$BIT_BAZEL_VERSION $BIT_BAZEL_BIN_ID]"
          canonical=$(grep '^,${MODULE},' "$TEST_SRCDIR/_repo_mapping" | cut -d, -f3)
          scratch=$("$TEST_SRCDIR/$canonical/tools/create_scratch_dir.sh" --workspace "$BIT_WORKSPACE_DIR")
          [[ $scratch == "$BIT_WORKSPACE_DIR.scratch" && -f $scratch/BUILD.bazel ]]
        `),
        "located.sh": script('[[ $TOOL == /*/tool && -x $TOOL && -f $RULES ]]\ncat "$DATA"\n'),
        "labels.sh": script("[[ -x $RUNNER && -f $RC && -x $BAZEL && -x $1 && -f $2 ]]\n"),
        "script_labels.sh": script('[[ $SELF -ef $0 ]]\nsource "$LIBRARY"\ngreet\n'),
        "files.sh": script('cd "$BIT_WORKSPACE_DIR"\necho "files: $(find . -type f | LC_ALL=C sort | xargs)."\n'),
        ...below("named", {
          WORKSPACE: "",
          "bazel-checks/BUILD.bazel": "",
          "bazel-named/real": "",
          "bazel-bin": { link: "../execroot" },
          "bazel-renamed": { link: "../execroot" },
        }),
        "execroot/bazel-out/built": "",
        "pkg/BUILD.bazel": buildFile(
          'script_test(name = "data", srcs = ["data.sh"], bazel_version = "stand_in", data = ["own.txt", "pkg/inner.txt", "//:data.txt"], tags = [])',
        ),
        "pkg/data.sh": script(`
          cat ../own.txt ../pkg/inner.txt ../../data.txt
          cat ../pkg/own.txt ../pkg/pkg/inner.txt ../data.txt "../../$TEST_WORKSPACE/pkg/own.txt"
          [[ ! $(ls -A) ]]
        `),
        "pkg/own.txt": "own ",
        "pkg/pkg/inner.txt": "inner ",
        "namesake.sh": script('test -f "$BIT_WORKSPACE_DIR/bazel-notes.md"\n'),
        "namesake/child/WORKSPACE": "",
        "namesake/child/bazel-notes.md": "",
        "library.sh": "greet() { echo from the library; }\n",
        "script.sh": script(`
          source "$TEST_SRCDIR/_main/library.sh"
          greet
          [[ $PWD == "$BIT_WORKSPACE_DIR" ]]
          rm -rf ./*
          touch MODULE.bazel
          "$BIT_BAZEL_BINARY" info release
        `),
        "locates.sh": script('source "$(rlocation _main/library.sh)"\ngreet\n'),
        "version.sh": script('"$BIT_BAZEL_BINARY" --version\ntest -f missing.txt\n'),
        ...child(
          "child",
          `
          script(name = "nested", code = 'cd "$BUILD_WORKSPACE_DIRECTORY" && echo "nested: $("$BIT_BAZEL_BINARY" info release)"')
          script(name = "reads", code = 'cat "$DATA"')
        `,
        ),
        ...child("wrapped", "", { "tools/bazel": '#!/bin/sh\necho "wrapper got: $*"\nexec "$BAZEL_REAL" "$@"\n' }),
        ...Object.fromEntries(
          ["MODULE.bazel", "REPO.bazel", "WORKSPACE", "WORKSPACE.bazel"].map((marker) => [
            `marked/${marker}/${marker}`,
            "",
          ]),
        ),
      }),
    );
    process.env.INHERITED = "from outside";
    outcome = await workspace.test("//...", "--test_arg=from_flag");
  });

  it("works through a symlink, with a cleared environment and in a nested run, and reads BIT_STARTUP_OPTIONS at each call", () => {
    expect(passed(outcome("launcher"))).toContain(`nested: release ${bazel.version}`);
  });

  it("runs the child's tools/bazel once, with BAZEL_REAL", () => {
    expect(passed(outcome("wrapper")).match(/wrapper got.*|^release .*/gm)).toEqual([
      "wrapper got: info release",
      `release ${bazel.version}`,
    ]);
  });

  it.each([
    "stand_in",
    "empty",
    "marked_by_MODULE.bazel",
    "marked_by_REPO.bazel",
    "marked_by_WORKSPACE",
    "marked_by_WORKSPACE.bazel",
  ])("passes the runner's own checks in %s", (name) => {
    passed(outcome(name));
  });

  it("hands the runner its arguments and variables", () => {
    expect(passed(outcome("variables"))).toContain(
      "[from_args from_flag] [./data.txt] [at ./data.txt] [ROOTPATH] [from outside] [mine id]",
    );
  });

  it("knows a Bazel behind a banner, which may run the bazel on the PATH, whatever names env uses", () => {
    expect(passed(outcome("banner"))).toContain("the PATH has mine, and got --nohome_rc");
  });

  it("does not drop an override for a binary that is no Bazel", () => {
    expect(failed(outcome("overridden_stand_in"))).toContain("overrides need a Bazel");
  });

  it("makes $(rootpath) values absolute in the default runner", () => {
    expect(passed(outcome("absolute"))).toContain("the data");
  });

  it("finds a binary, an alias and a workspace file with $(rootpath), also for script_test", () => {
    expect(passed(outcome("located"))).toContain("the data");
  });

  it("locates the runner, the Bazel and every other label that the test depends on", () => {
    passed(outcome("own_labels"));
    expect(passed(outcome("script_labels"))).toContain("from the library");
  });

  it("lets an empty workspace reach the data as if it lay in the package, or in the repository's root", () => {
    expect(passed(outcome("//pkg:data"))).toContain("own inner the dataown inner the dataown ");
  });

  it("stages a child's real bazel-* folders, which glob_workspace_files leaves out, and not Bazel's links", () => {
    expect(passed(outcome("own_folders"))).toContain(
      "files: ./WORKSPACE ./bazel-checks/BUILD.bazel ./bazel-named/real.",
    );
    expect(passed(outcome("listed_folders"))).toContain("files: ./WORKSPACE.");
  });

  it("stages a workspace in a folder that has the test's name, with its plain bazel-* files", () => {
    passed(outcome("namesake"));
  });

  it("takes a filegroup as bazel_binary", () => {
    expect(passed(outcome("filegroup"))).toContain("stand-in got: info release");
  });

  it("takes default_test_runner.sh by itself, in a runner that is a test", () => {
    expect(passed(outcome("raw")).match(/stand-in got.*/g)).toEqual(["stand-in got: build a", "stand-in got: info"]);
    expect(failed(outcome("raw_failing"))).toContain("FAILED step 1 of 1: bazel fail");
  });

  it("runs script_test in the workspace, on the current version by default", () => {
    expect(passed(outcome("script"))).toMatch(new RegExp(`from the library[\\s\\S]*release ${bazel.version}`));
    expect(failed(outcome("script_current"))).toMatch(new RegExp(`bazel ${bazel.version}[\\s\\S]*test -f missing.txt`));
  });

  it.runIf(bazel.definesRlocation)("leaves script_test the rlocation that Bazel gives a test", () => {
    expect(passed(outcome("locates"))).toContain("from the library");
  });

  it("shows the defaults to bazel query, and keeps a manual test out of //...", async () => {
    const { stdout } = await succeeds(workspace.bazel("query", "--output=build", "//:defaults + //:variables"));
    expect(stdout).toMatch(/name = "defaults",[^)]*tags = \["exclusive", "manual"\],[^)]*timeout = "long"/);
    expect(stdout).toMatch(/env_inherit = \["SUDO_ASKPASS", "HOME", "CC", "INHERITED"\]/);
    expect(() => outcome("defaults")).toThrow("did not run");
  });
});

describe("mistakes in a test's attributes", () => {
  const MISTAKES = {
    no_bazel: [
      'bazel_integration_test(name = "t", test_runner = "r")',
      "t: no Bazel is named. Give bazel_version or bazel_binary.",
    ],
    files_alone: ['check("t", workspace_path = None, workspace_files = [])', "t: workspace_files needs workspace_path"],
    version_list: ['check("t", bazel_version = ["quick"])', 't: bazel_version is ["quick"]. Give one version'],
    override_list: ['check("t", override_modules = ["a"])', 't: cannot override ["a"]. Give a dict'],
    linked_suite: [
      'bazel_integration_suite(name = "t", test_runner = "r", workspace_paths = ["a"], isolate = False)',
      "t: a suite cannot have isolate = False",
    ],
    no_such_case: [
      'sh_binary(name = "r", srcs = ["r.sh"])\nbazel_integration_suite(name = "t", bazel_version = "quick", test_runner = "r", workspace_paths = ["a", "b"], extra_workspaces = ["c"])',
      '"c" in extra_workspaces is no case of this test',
    ],
    no_marker: [
      'check("t", workspace_path = "nowhere")',
      'the workspace "nowhere" has none of MODULE.bazel, REPO.bazel',
    ],
    two_files: [
      'filegroup(name = "f", srcs = ["a", "b"])\ncheck("t", bazel_binary = "f", workspace_path = None)',
      "has 2 files. As bazel_binary it must have one.",
    ],
    unknown: [
      'commands("t", ["info"], bazel_version = "9.9.9", workspace_path = None)',
      't: Bazel version "9.9.9" is not declared. Declared: new, old, quick, unwarmed.',
    ],
    unknown_in_hub: [
      'load("@bazel_binaries//:defs.bzl", "bazel_binaries")\nbazel_binaries.label("8.x")',
      '"8.x" is not declared. Declared: new, old, quick, unwarmed.',
    ],
    no_commands: ['commands("t", [])', "t_runner: bazel_cmds is []. Give a list with at least one command."],
    open_quote: ['commands("t", ["info", "build \'x"])', "t_runner: command 2"],
    two_scripts: ['script_test(name = "t", srcs = ["a", "b"])', "Give a list of exactly one script."],
    undeleted: [
      'check("t")',
      `not deleted: //undeleted/child. Run: bazel run @${MODULE}//tools:update_deleted_packages`,
    ],
    half_deleted: ['check("t")', "not deleted: //half_deleted/child/sub."],
    own_folder: ['check("t")', "not deleted: //own_folder/child/bazel-checks. Run"],
    no_dependency: [
      'check("t", workspace_path = None, env = {"X": "$(rootpath other.txt)"})',
      "label '//no_dependency:other.txt' in $(location",
    ],
    linked: ['check("t")', "not deleted: //linked/child/common."],
    listed_by_glob: [
      'check("t", workspace_files = integration_test_utils.glob_workspace_files("child") + ["t.sh"])',
      "not deleted: //listed_by_glob/child/sub.",
    ],
    step_pattern: [
      'scenario("t", [step.bazel("info", stdout_matches = ["a\\n"])])',
      "Give patterns without line breaks.",
    ],
    step_typo: [
      'scenario("t", [step.bazel("info"), step.bazel("info", stderr_contain = ["x"])])',
      "//step_typo:t_runner: step 2: step.bazel has no stderr_contain.",
    ],
    step_type: ['scenario("t", [step.file("a", contains = "x")])', 'step 1: contains is "x". Give a list of strings'],
    step_missing: [
      'scenario("t", [step.bazel("info"), step.delete("a"), step.write("a")])',
      "step 3: content is None. Give a string.",
    ],
    step_path: ['scenario("t", [step.delete("/etc")])', 'step 1: path is "/etc".'],
    not_a_step: ['scenario("t", ["build //..."])', 'step 1: "build //..." is not a step.'],
  };
  let output = "";

  beforeAll(async () => {
    const packages = Object.entries(MISTAKES).flatMap(([name, [code]]) => [
      [`${name}/BUILD.bazel`, buildFile(code)],
      [`${name}/t.sh`, "#!/bin/sh\n"],
    ]);
    workspace.reset({
      ...outer(toolbox, {
        ...Object.fromEntries(packages),
        ...child("half_deleted/child"),
        ...child("listed_by_glob/child"),
        ...child("own_folder/child", "", { "bazel-child": { link: "../../linked/common" } }),
        ...child("linked/child", "", { common: { link: "../common" } }),
        "linked/common/BUILD.bazel": "",
        "no_such_case/a/WORKSPACE": "",
        "no_such_case/b/WORKSPACE": "",
        "no_such_case/r.sh": "#!/bin/sh\n",
        "two_files/a": "",
        "two_files/b": "",
      }),
      ...child("undeleted/child"),
      "half_deleted/child/sub/BUILD.bazel": "",
      "own_folder/child/bazel-checks/BUILD.bazel": "",
      "listed_by_glob/child/sub/BUILD.bazel": "",
    });
    output = await fails(
      workspace.bazel("build", "--keep_going", ...Object.keys(MISTAKES).map((name) => `//${name}:t`)),
    );
  });

  it.each(Object.entries(MISTAKES))("explains %s", (_, [, message]) => {
    expect(output).toContain(message);
  });

  it("builds once the command in the error has been run", async () => {
    await succeeds(workspace.bazel("run", `@${MODULE}//tools:update_deleted_packages`));
    await succeeds(workspace.bazel("build", "//undeleted:t", "//half_deleted:t", "//linked:t"));
  });
});
