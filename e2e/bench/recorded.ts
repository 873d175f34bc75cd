/** What a recording's size costs: the outer Bazel's fetch, and the start of a test. */
import { sha256 } from "../harness/files.js";
import { buildFile, child, moduleFile, outer, useRepoRule } from "../harness/fixtures.js";
import { serve } from "../harness/http-server.js";
import { succeeds } from "../harness/process.js";
import type { Workspace } from "../harness/workspace.js";
import { alternate, megabytes, printTable, type Side, seconds, sized, withServerMemory } from "./measure.js";

const SIZES = sized([0, 100, 1000], [2]);

/** Each file holds 16 KB, and the server takes 20 ms to answer. */
const content = (path: string) => sha256(path).repeat(256);
const LATENCY = 20;

/** Half are archives, and half registry files. */
function recording(host: string, size: number): string {
  const paths = (spell: (index: number) => string) => Array.from({ length: size / 2 }, (_, index) => spell(index));
  return JSON.stringify({
    formatVersion: 1,
    downloads: paths((n) => `/a${n}.tar.gz`).map((path) => ({ urls: [host + path], sha256: sha256(content(path)) })),
    lockFileVersions: { "9.0.0": 26 },
    registryFiles: Object.fromEntries(
      paths((n) => `/modules/m${n}/1.0/MODULE.bazel`).map((path) => [host + path, sha256(content(path))]),
    ),
  });
}

export async function recordedDownloads(workspace: Workspace): Promise<void> {
  const server = await serve((path) => new Promise((answer) => setTimeout(answer, LATENCY, content(path))));
  const repositories = SIZES.map((n) => `integration_testing_archives(name = "r${n}", recorded = "//:r${n}.json")\n`);
  // The child is a stand-in that ends at once, so that its own start does not drown the difference.
  const tests = SIZES.map((n) => `commands("t${n}", ["build //..."], bazel_version = "quick", cache = "@r${n}")`);
  workspace.reset(
    outer(workspace.toolbox, {
      "MODULE.bazel": moduleFile(workspace.toolbox, useRepoRule("integration_testing_archives"), ...repositories),
      "BUILD.bazel": buildFile(tests.join("\n")),
      ...child("child"),
      ...Object.fromEntries(SIZES.map((n) => [`r${n}.json`, recording(server.url, n)])),
    }),
  );
  const sides = (side: (size: number) => ReturnType<Side>) =>
    Object.fromEntries(SIZES.map((size) => [`${size}`, () => side(size)]));

  const fetches = await alternate(
    sides(async (size) => {
      await succeeds(workspace.bazel("clean", "--expunge"));
      await succeeds(workspace.bazel("build", "--repository_cache=", `@r${size}//:record`));
      return withServerMemory(workspace.outputBase, workspace.bazel("build", "--repository_cache=", `@r${size}`));
    }),
  );
  await succeeds(workspace.bazel("test", ...SIZES.map((size) => `//:t${size}`)));
  const starts = await alternate(sides((size) => succeeds(workspace.bazel("test", "-t-", `//:t${size}`))));
  await server.close();

  printTable(
    "Recorded downloads",
    ["Entries", "Fetch", "The outer server's peak memory", "`bazel test`, with a child that ends at once"],
    SIZES.map((size) => [
      `${size}`,
      seconds(fetches[size]?.seconds ?? Number.NaN),
      megabytes(fetches[size]?.megabytes ?? Number.NaN),
      seconds(starts[size]?.seconds ?? Number.NaN),
    ]),
  );
}
