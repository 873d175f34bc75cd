import { expect, it } from "vitest";
import { inBash } from "./bash.js";

it.each([
  [">=7.4 <9", "7.7.1", true],
  [">=7.4 <9", "7.3.2", false],
  [">=7.4 <9", "9.0.0rc1", false],
  ["<=7", "7.7.1", true],
  [">7", "7.7.1", false],
  ["==7.10", "7.10.0", true],
  [">=7.9", "7.10.0", true],
  ["!=8", "8.0.0-pre.20240101.1", false],
  [">=9.1", "99", true],
  ["name:7_x", "7.7.1", true],
  ["name:8_x", "8.0.0", false],
])("decides %s for %s", async (condition, version, holds) => {
  const env = { BIT_CHILD_VERSION: version, BIT_CHILD_VERSION_NAME: "7_x" };
  const code = 'if versions_hold "$1"; then printf true; else printf false; fi';
  expect(await inBash(["lib/versions"], code, [condition], { env })).toBe(String(holds));
});

it.each([
  ['module(name = "a.b-c")', "a.b-c"],
  ["\uFEFFmodule(\r\n  repo_name = 'no', # name = 'nor'\r\n  name = 'yes',\r\n)", "yes"],
  ['# module(name = "no")\nbazel_dep(name = "nor")', ""],
  ['module(version = "1")\nbazel_dep(name = "no")', ""],
])("reads the module's name in %j", async (text, name) => {
  const code = 'file=$(mktemp)\nprintf %s "$1" >"$file"\nmodules_name "$file"\nrm "$file"';
  expect(await inBash(["lib/modules"], code, [text])).toBe(name);
});

it("gives the test's folders stable names, whatever characters their paths have", async () => {
  const state = "/a b/[x]+(y)/bit.1";
  const base = `${state}/output/${"0f".repeat(16)}`;
  const input = [
    `${state}/files/_main/child/f`,
    `${state}/files/_main/g`,
    `${base}/sandbox/linux-sandbox/12/h`,
    `${base}/i`,
    "/a b/bitX1",
  ];
  const code = "state=$1 runfiles_dir=/r BIT_WORKSPACE_DIR=$1/files/_main/child\ngoldens_stable_text";
  expect(await inBash(["steps/goldens"], code, [state], { input: `${input.join("\n")}\n` })).toBe(
    "{workspace}/f\n{workspace}/../g\n{sandbox}/h\n{output_base}/i\n/a b/bitX1\n",
  );
});
