import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { project } from "../../generator/testing/project.js";
import { run } from "./process.js";
import { openToolbox } from "./toolbox.js";

it("fails when the Bazel is missing", async () => {
  vi.stubEnv("E2E_BAZEL", "/no/such/bazel");
  onTestFinished(() => vi.unstubAllEnvs());
  await expect(openToolbox()).rejects.toThrow("/no/such/bazel");
});

if (process.platform === "linux") {
  it.each([
    ["throws away an unpack that was interrupted", {}, false],
    ["keeps one that was completed", { "prefix/complete": "" }, true],
  ])("%s", async (_, stamp, isKept) => {
    // This apt knows no mirror, so a new unpack stops at its first step.
    const folder = project({ "prefix/bin/bazel": "#!/bin/sh\n", "path/apt-get": "#!/bin/sh\n", ...stamp });
    const env = { PATH: `${folder}/path:${process.env.PATH}` };
    const { status, stderr } = await run(
      join(import.meta.dirname, "unpack-debian-bazel.sh"),
      [join(folder, "prefix")],
      { env },
    );
    expect([status === 0, existsSync(join(folder, "prefix/bin/bazel"))]).toEqual([isKept, isKept]);
    expect(stderr.includes("[1/3] downloading")).toBe(!isKept);
  });
}
