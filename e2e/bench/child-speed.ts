/** Whole outer commands, against a plain `sh_test` that starts a cold Bazel. */
import { starlark } from "../../generator/render/quote.js";
import { below, type Files } from "../harness/files.js";
import { buildFile, child, DEPEND_ON_SHELL, LOAD_SH_TEST, moduleFile, outer, PACKAGE } from "../harness/fixtures.js";
import { succeeds } from "../harness/process.js";
import type { Workspace } from "../harness/workspace.js";
import {
  alternate,
  COMPARISON,
  compare,
  printTable,
  seconds,
  sized,
  testOnce,
  times,
  withServerMemory,
} from "./measure.js";

const SIX = ["w0", "w1", "w2", "w3", "w4", "w5"];

function oneTest(folder: string): Files {
  return below(folder, {
    "MODULE.bazel": DEPEND_ON_SHELL,
    "BUILD.bazel": `${LOAD_SH_TEST}\nsh_test(name = "${folder}", srcs = ["t.sh"])\n`,
    "t.sh": `#!/bin/sh\necho ${folder}\n`,
  });
}

async function declareBothSides(workspace: Workspace): Promise<void> {
  const { toolbox } = workspace;
  workspace.reset(
    outer(toolbox, {
      "MODULE.bazel": moduleFile(
        toolbox,
        `bazel_binaries.local(name = "prewarmed", path = ${starlark(toolbox.bazel.path)}, prewarm = True)\n`,
      ),
      "BUILD.bazel": `
        load("${PACKAGE}:defs.bzl", "bazel_integration_suite", "bazel_integration_test", "default_test_runner")
        load("@rules_shell//shell:sh_test.bzl", "sh_test")
        SIX = ${starlark(SIX)}
        sh_test(name = "plain", srcs = ["plain.sh"], args = ["w0"], data = glob(["w0/**"]), tags = ["exclusive"])

        default_test_runner(name = "runner")
        [bazel_integration_test(name = v, bazel_version = v, test_runner = ":runner", workspace_path = "w0") for v in ["new", "prewarmed"]]
        bazel_integration_suite(name = "six", bazel_version = "new", test_runner = ":runner", workspace_paths = SIX)
      `,
      "plain.sh": `#!/bin/sh\ncd "$1" && ${toolbox.bazel.path} info && ${toolbox.bazel.path} test //...\n`,
      ...Object.assign({}, ...SIX.map(oneTest)),
    }),
  );
  await succeeds(workspace.bazel("build", "//:plain", "//:new", "//:six"));
}

export async function trivialSpeed(workspace: Workspace): Promise<void> {
  await declareBothSides(workspace);
  const prewarming = await succeeds(workspace.bazel("build", "//:prewarmed"));
  await succeeds(workspace.bazel("run", "//:new.warm"));
  let edits = 0;
  const { plain, one, prewarmed, suite, warm } = await alternate({
    plain: () => testOnce(workspace, "//:plain"),
    one: () => testOnce(workspace, "//:new"),
    prewarmed: () => testOnce(workspace, "//:prewarmed"),
    suite: () => testOnce(workspace, "//:six"),
    warm() {
      workspace.append("w0/t.sh", `# edit ${++edits}\n`);
      return withServerMemory("/new-", workspace.bazel("run", "//:new.warm"));
    },
  });
  await succeeds(workspace.bazel("run", "//:new.warm", "--", "--stop"));
  printTable("A trivial workspace", COMPARISON, [
    compare("One sandboxed test", plain, one),
    compare("With `prewarm = True`", plain, prewarmed),
    compare("Six workspaces in a suite", { ...plain, seconds: plain.seconds * SIX.length }, suite),
    compare("Edit, then `.warm`", plain, warm),
  ]);
  console.log(`Prewarming took ${seconds(prewarming.seconds)}, once.`);
}

/** Whether tuning for a short life loses on a child that has real work to do. */
export async function largeChild(workspace: Workspace): Promise<void> {
  const targets = 'load("//:rules.bzl", "text")\n[text(name = "t%d" % i, content = str(i)) for i in range(100)]\n';
  const packages = Array.from({ length: sized(50, 1) }, (_, index) => [`p${index}/BUILD.bazel`, targets]);
  const build = buildFile(
    '[commands(name, ["build //..."], bazel_version = "new", tune = name == "tuned") for name in ["tuned", "untuned"]]',
  );
  workspace.reset(
    outer(workspace.toolbox, { "BUILD.bazel": build, ...child("child", "", Object.fromEntries(packages)) }),
  );
  await succeeds(workspace.bazel("build", "//:all"));
  const { tuned, untuned } = await alternate({
    untuned: () => testOnce(workspace, "//:untuned"),
    tuned: () => testOnce(workspace, "//:tuned"),
  });
  const row = [seconds(untuned.seconds), seconds(tuned.seconds), times(untuned.seconds / tuned.seconds)];
  printTable("Tuning on a child with 5,000 targets", ["`tune = False`", "Tuned", "Speed-up"], [row]);
}

/** Extracting Bazel once, against extracting it in the test. */
export async function extraction(workspace: Workspace): Promise<void> {
  const build = buildFile(
    'commands("shared", ["info release"])\ncommands("own", ["info release"], bazel_binary = "own_bazel")',
  );
  workspace.reset(
    outer(workspace.toolbox, {
      "BUILD.bazel": build,
      own_bazel: { link: workspace.toolbox.bazel.path },
      ...child("child"),
    }),
  );
  await succeeds(workspace.bazel("build", "//:own"));
  const fetching = await succeeds(workspace.bazel("build", "//:shared"));
  const { own, shared } = await alternate({
    own: () => testOnce(workspace, "//:own"),
    shared: () => testOnce(workspace, "//:shared"),
  });
  printTable(
    "Extracting Bazel",
    ["In each test", "Once", "One-off cost"],
    [[own, shared, fetching].map((side) => seconds(side.seconds))],
  );
}
