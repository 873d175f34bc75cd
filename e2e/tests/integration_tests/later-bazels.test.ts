import { beforeAll, expect, it } from "vitest";
import { junitCases, passed } from "../../harness/expectations.js";
import { buildFile, child, outer, script } from "../../harness/fixtures.js";
import { standInFor } from "../../harness/stand-ins.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

let outcome;

beforeAll(async () => {
  workspace.reset(
    outer(toolbox, {
      "BUILD.bazel": buildFile(`
        bazel_scenario_test(name = "real", bazel_version = "new", workspace_path = "child", tags = [], cases = {
            "up_to_date": [step.bazel("build //:tool"), step.bazel("build //:tool", up_to_date = ["//:tool"])],
            "rebuilds": [step.bazel("build //:tool"), step.bazel("build //:tool", rebuilds = ["//:tool"])],
            "arguments": [
                step.bazel("run //:tool -- secret", stderr_contains = ["Running command line: bazel-bin/tool <args omitted>"], stderr_lacks = ["secret"]),
                step.bazel("run --noomit_run_args //:tool -- secret", stderr_contains = ["Running command line: bazel-bin/tool secret"]),
                step.bazel("--quiet run //:tool", stderr_lacks = ["Running command line"]),
            ],
        })
        bazel_integration_suite(name = "flags", bazel_binary = "quick_9", test_runner = "flags.sh", workspace_paths = ["child"], tags = [])
        bazel_integration_suite(name = "bare", bazel_binary = "quick_10", test_runner = "flags.sh", workspace_paths = ["child"], tags = [])
        bazel_integration_suite(name = "listed", bazel_binary = "helpful_10", test_runner = "flags.sh", workspace_paths = ["child"], tags = [])
      `),
      quick_9: standInFor("9.2.0"),
      quick_10: standInFor("10.0.0"),
      helpful_10: `${standInFor("10.0.0-pre.20261201.1")}case "$*" in *" help "*) printf '  --%s\\n' jobs experimental_remote_scrubbing_config ;; esac\n`,
      "flags.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        for flag in --keep_going --remote_cache= --nodisk_cache --disk_cache= --remote_cache=x --remote_executor=x --experimental_remote_scrubbing_config=x; do
          if [[ $(bazel build "$flag") == *--disk_cache=/*scrubbing_config=../* ]]; then echo "shared with $flag"; fi
        done
      `),
      ...child("child", 'script(name = "tool", code = "true")'),
    }),
  );
  outcome = await workspace.test("//:all");
});

const verdicts = () => junitCases(outcome("real").xml);

it("does not take a runfiles tree for work", () => {
  expect(verdicts().slice(0, 2), outcome("real").log).toEqual(["up_to_date: passed", "rebuilds: failed"]);
});

it.runIf(bazel.omitsRunArguments)("prints what the program of `bazel run` gets only if asked", () => {
  expect(verdicts(), outcome("real").log).toContain("arguments: passed");
});

it("leaves a child its own choice of cache, executor or scrubbing", () => {
  expect(passed(outcome("flags")).match(/(?<=^shared with ).*/gm)).toEqual(["--keep_going", "--remote_cache="]);
});

it("gives an unknown Bazel only the flags that its help lists", () => {
  expect(passed(outcome("bare"))).not.toContain("shared with");
  expect(passed(outcome("listed"))).toContain("shared with --keep_going");
});
