/**
 * A plain Bazel judges each way of running a child. E2E_CASES is the number of drawn cases, and E2E_SEED draws others.
 * Each case is also the earlier case of those that follow it.
 */
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { caseLog } from "../../harness/expectations.js";
import { below, emptyFolder } from "../../harness/files.js";
import { buildFile, useRepoRule, withSourceTree } from "../../harness/fixtures.js";
import { succeeds } from "../../harness/process.js";
import { serveRegistry } from "../../harness/web-registry.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";
import { OBSERVE, observationIn, observePlainBazel } from "./observe.js";
import { BUILD, drawCases, projectWith, publish, TEST } from "./project.js";

const workspace = new Workspace(toolbox);
const server = await serveRegistry(toolbox);
publish(server);
afterAll(() => server.close());

/** Those that are `alone` also run as single tests. */
const KNOWN = {
  "the usual project": { steps: [TEST, "call clean", BUILD] },
  "a tool that is no longer executable": { steps: ["chmod -x ../tool.sh", TEST] },
  "a server started with BAZEL_SH": { steps: [`BAZEL_SH=/bin/false ${BUILD}`] },
  "labels that a registry's rule uses unwatched": {
    chosen: { "child/labelled.txt": 2, "child/unwatched.txt": 1 },
    steps: [
      "call fetch //:t",
      `${BUILD} --noallow_analysis_cache_discard`,
      "call aquery 'mnemonic(TestRunner, //...)'",
      "call run --run=false //:show",
      "call --invocation_policy '{}' run //:show",
    ],
  },
  "a relative link from a reproducible repository": { chosen: { "child/link.bzl": 1 }, steps: [BUILD], alone: true },
  "a repository cache in the workspace": { chosen: { "child/more.bazelrc": 4 }, steps: [BUILD], alone: true },
};
const drawn = drawCases(server, Number(process.env.E2E_SEED ?? 1), Number(process.env.E2E_CASES ?? 2));
const cases = [
  ...Object.entries(KNOWN).map(([title, known]) => ({ title, chosen: {}, ...known })),
  ...drawn.map((one, index) => ({ title: `drawn case ${index}`, alone: index % 10 === 0, ...one })),
].map((one, index) => ({
  ...one,
  folder: `case${index}`,
  files: { ...projectWith(server, one.chosen), "child/steps.sh": `${one.steps.join("\n")}\n` },
}));
const PATIENCE = 600_000 + 30_000 * cases.length;
const plain = {};

beforeAll(async () => {
  const common = 'bazel_version = "new", source_tree = "@sources", test_runner = "observe.sh", timeout = "eternal"';
  const paths = starlark(cases.map(({ folder }) => `${folder}/child`));
  workspace.reset(
    withSourceTree(
      toolbox,
      {
        "BUILD.bazel": buildFile(`
        [bazel_integration_test(name = path.split("/")[0], workspace_path = path, ${common}) for path in ${paths} + ["edited/child"]]
        bazel_integration_suite(name = "suite", workspace_paths = ${paths}, ${common})
        bazel_integration_suite(name = "cached", workspace_paths = ${paths}, cache = "@archives", ${common})
        bazel_integration_test(name = "recorded", workspace_path = "case0/child", cache = "@archives", ${common})
        bazel_integration_suite(name = "shards", workspace_paths = ${paths}, shard_count = ${Math.ceil(Math.sqrt(cases.length) / 2)}, ${common})
      `),
        "observe.sh": OBSERVE,
        ...Object.assign({}, ...cases.map(({ folder, files }) => below(`project/${folder}`, files))),
      },
      useRepoRule("integration_testing_archives"),
      'integration_testing_archives(name = "archives", recorded = "//:downloads.json")\n',
    ),
  );
  // Two at a time, since much of a cold start uses one core.
  const waiting = [...cases];
  const judge = async () => {
    for (let one = waiting.shift(); one; one = waiting.shift()) {
      plain[one.folder] = await observePlainBazel(bazel, join(toolbox.scratch, "plain", one.folder), one.files);
    }
  };
  await Promise.all([judge(), judge()]);
}, PATIENCE);

it("has cases that pass and cases that fail", () => {
  const codes = cases.slice(0, 3).map(({ folder }) => /\d+/.exec(plain[folder][1])[0]);
  expect(codes, plain.case0.join("\n")).toEqual(["0", "1", "1"]);
  expect(plain.case0.at(-1)).toMatch(/bazel-bin\/fetched\.txt -r-x[\s\S]*lockFileVersion[\s\S]*/);
  expect(plain.case0.at(-1)).toContain("ran:ranran");
});

async function logsOfSuite(name, ...flags) {
  const outcome = (await workspace.test(...flags, `//:${name}`))(name);
  return cases.map(({ folder }) => caseLog(outcome, `${folder}/child`));
}

async function logsOfSingleTests(chosen) {
  const outcome = await workspace.test(...chosen.map(({ folder }) => `//:${folder}`));
  return chosen.map(({ folder }) => outcome(folder).log);
}

function logsWithSharedCache() {
  const cache = emptyFolder(join(toolbox.scratch, "judged-cache"));
  return logsOfSuite("shards", `--test_env=BIT_SHARED_CACHE=${cache}`, `--sandbox_writable_path=${cache}`);
}

async function logsWithRecording() {
  await succeeds(workspace.bazel("run", "@archives//:record", "--", "--strict", "//:recorded"));
  return logsOfSuite("cached");
}

async function logsOfWarmRuns() {
  const warm = async (...args) => (await workspace.bazel("run", "//:edited.warm", "--", ...args)).output;
  const logs = [];
  for (const { files } of cases) {
    emptyFolder(workspace.path("project/edited"));
    workspace.write(below("project/edited", files));
    logs.push(await warm());
  }
  await warm("--stop");
  return logs;
}

describe.each([
  ["a single test", cases.filter(({ alone }) => alone), logsOfSingleTests],
  ["a suite", cases, () => logsOfSuite("suite")],
  ["tests with a shared cache", cases, logsWithSharedCache],
  ["a test with a recording", cases, logsWithRecording],
  [".warm", cases, logsOfWarmRuns],
])("%s", (_, chosen, logsOf) => {
  let logs;
  beforeAll(async () => {
    logs = await logsOf(chosen);
  }, PATIENCE);

  it.each(chosen.map((one, index) => [one.title, one, index]))("sees what a plain Bazel does: %s", (_, one, index) => {
    expect(observationIn(logs[index]), JSON.stringify([one.chosen, one.steps])).toEqual(plain[one.folder]);
  });

  it.runIf(chosen === cases)("shares a server while it does", () => {
    expect(logs.filter((log) => /^server is reused$/m.test(log)).length).toBeGreaterThan(cases.length / 3);
  });
});
