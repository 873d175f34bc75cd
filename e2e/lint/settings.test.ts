import { appendFileSync, cpSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { project } from "../../generator/testing/project.js";
import { run } from "../harness/process.js";
import { RUNTIME } from "../runtime/bash.js";

it("the lint refuses a library that reads a setting which its script does not have", async () => {
  const cwd = project({});
  cpSync(RUNTIME, cwd, { recursive: true });
  // The test has `share_work`, but does not hand it to the launcher.
  appendFileSync(join(cwd, "launcher/flags.sh"), 'echo "$disk_cache" "$disc_cache" "$share_work"\n');
  const { stdout } = await run("shellcheck", ["--external-sources", "--check-sourced", "--format=gcc", "launcher.sh"], {
    cwd,
  });
  expect(stdout.match(/\w+(?= is referenced but not assigned)/g)).toEqual(["disc_cache", "share_work"]);
});
