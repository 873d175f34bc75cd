import { expect, it } from "vitest";
import { project } from "../../generator/testing/project.js";
import { inBash } from "./bash.js";

const BASE = "/t/bit.x/output/0a1b";
const traceback = `Traceback (most recent call last):
\tFile "${BASE}/external/shout+/defs.bzl", line 3, column 13, in _impl
\t\tfail("text is empty")
Error in fail: text is empty
ERROR: a later one
`;

it.each([
  ["INFO: fine\n", ""],
  ["\x1b[31mERROR: \x1b[0m/w/BUILD:1:2: no such thing\r\nERROR: a later one\n", "BUILD:1:2: no such thing"],
  [`FAIL: //:t (see ${BASE}/execroot/_main/bazel-out/t.log)\n`, "FAIL: //:t (see bazel-out/t.log)"],
  [`ERROR: ${traceback}`, "external/shout+/defs.bzl:3: Error in fail: text is empty"],
  [
    `ERROR: /w/BUILD:3:6: in shout rule //:alpha: \n${traceback}`,
    "BUILD:3:6: in shout rule //:alpha, external/shout+/defs.bzl:3: Error in fail: text is empty",
  ],
])("errors_first reads %j", async (log, expected) => {
  const printed = await inBash(["lib/errors"], "BIT_WORKSPACE_DIR=/w errors_first log", [], { cwd: project({ log }) });
  expect(printed.trimEnd()).toBe(expected);
});
