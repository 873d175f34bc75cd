import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { failed, logOf, passed } from "../../harness/expectations.js";
import { emptyFolder, remove } from "../../harness/files.js";
import { buildFile, child, outer, script } from "../../harness/fixtures.js";
import { run, succeeds } from "../../harness/process.js";
import { standInFor } from "../../harness/stand-ins.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const ownRoot = join(toolbox.scratch, "own-root");

/** All that describes a test, in Bazel's test encyclopedia or in the environment of one. */
const OF_A_TEST = "^(TEST_|TESTBRIDGE_|GTEST_|RUNFILES_|JAVA_RUNFILES|PYTHON_RUNFILES|XML_OUTPUT|BAZEL_TEST|RUN_UNDER)";
const COMMIT = "git -c user.name=t -c user.email=t@example.com commit -q --allow-empty -m child";
let outcome;

beforeAll(async () => {
  emptyFolder(ownRoot);
  workspace.reset(
    outer(toolbox, {
      "BUILD.bazel": buildFile(`
        check("commits", tags = ["no-sandbox"])
        commands("shared_base", ["info output_base"], tags = ["no-sandbox"], workspace_path = "shared_base")
        commands("named_base", ["'--output_base=${workspace.outputBase}' info"], tags = ["no-sandbox"])
        commands("own_root", ["info output_base"], tags = ["no-sandbox"], workspace_path = "own_root")
        commands("plain_bazel", ["run //:calls_bazel"])
        check("variables", bazel_binary = "lists_variables", env = {"TEST_SIZE": "mine"}, shard_count = 2)
        check("above", bazel_binary = "as_9", workspace_path = None)
        check("wipes")
        commands("times_out", ["test //:inner"], bazel_version = "new", tags = ["manual"])
      `),
      "commits.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        if ${COMMIT}; then exit 1; fi
        (unset GIT_CEILING_DIRECTORIES && git rev-parse --show-toplevel)
        git init -q . && ${COMMIT}
      `),
      lists_variables: '#!/bin/sh\nif [ "$1" = --version ]; then echo "bazel 7.7.1"; else env; fi\n',
      "variables.sh": script(`
        touch "$TEST_SHARD_STATUS_FILE"
        (($(env | grep -c -E '${OF_A_TEST}') > 15))
        echo "left:" $(bazel info | grep -E '${OF_A_TEST}' | cut -d = -f 1)
      `),
      as_9: standInFor("9.0.0"),
      "above.sh": script(`
        cd "$BIT_WORKSPACE_DIR" && touch MODULE.bazel && echo "below $(bazel build)"
        cd "$BIT_STAGING_DIR/.." && touch MODULE.bazel && echo "above $(bazel build)"
      `),
      "wipes.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        touch "$TEST_TMPDIR/mine"
        rm -rf "\${TEST_TMPDIR:?}"/*
        "$BIT_BAZEL_BINARY" build //:hello
      `),
      ...child("shared_base", "", { ".bazelrc": `startup --output_base=${workspace.outputBase}\n` }),
      ...child("own_root", "", { ".bazelrc": `startup --output_user_root=${ownRoot}\n` }),
      ...child(
        "child",
        `
        text(name = "hello")
        script(name = "calls_bazel", code = 'cd "$BUILD_WORKSPACE_DIRECTORY" && echo "plain bazel is $(bazel info release)"')
        script_test(name = "inner", code = "echo inner evidence; sleep 600")
        `,
      ),
    }),
  );
  // The output base lies in this repository, as it does under a checkout with --output_base=.cache.
  await succeeds(run("git", ["init", "-q", toolbox.scratch]));
  try {
    outcome = await workspace.test("--test_filter=some", "//:all");
    expect((await run("git", ["-C", toolbox.scratch, "log"])).output).toContain("does not have any commits");
  } finally {
    remove(join(toolbox.scratch, ".git"));
  }
});

it("keeps git from finding the repository above the private copy", () => {
  expect(passed(outcome("commits"))).toMatch(new RegExp(`not a git repository[\\s\\S]*\\n${toolbox.scratch}\\n`));
});

it("gives the child its own output base where an rc file names the outer one, and refuses a call that does", () => {
  expect(passed(outcome("shared_base"))).toContain(`An rc file names the output base ${workspace.outputBase}`);
  expect(failed(outcome("named_base"))).toContain("which would block the child");
});

it("follows the child's own --output_user_root", () => {
  expect(passed(outcome("own_root"))).toContain(`\n${ownRoot}/`);
});

it("leaves no id of a killed server, which Bazel's client on macOS would kill again", () => {
  const server = join(passed(outcome("own_root")).match(new RegExp(`^${ownRoot}/.*`, "m"))[0], "server");
  expect(readdirSync(server)).toContain("jvm.out");
  expect(readdirSync(server)).not.toContain("server.pid.txt");
});

it("is the plain bazel of a program under the child's bazel run", () => {
  expect(passed(outcome("plain_bazel"))).toContain(`plain bazel is release ${bazel.version}`);
});

it("hides every variable of the outer test, but for one that env sets", () => {
  expect(passed(outcome("variables"))).toMatch(/^left:( TEST_SIZE)$/m);
});

it("switches the repo contents cache off only where our folder would put it inside the workspace", () => {
  expect(passed(outcome("above")).match(/^\w+(?= got:.*--repo_contents_cache=)/gm)).toEqual(["above"]);
});

it("survives a runner that empties TEST_TMPDIR", () => {
  passed(outcome("wipes"));
});

it("saves the inner tests' logs at a timeout", async () => {
  const saved = "bazel-testlogs/times_out/test.outputs/child/testlogs/inner/test.log";
  logOf((await workspace.test("--test_timeout=40", "//:times_out"))("times_out"), "TIMEOUT");
  expect(existsSync(workspace.path(saved)) && workspace.read(saved)).toContain("inner evidence");
});
