/** The toolbox of this test file. The files that get the same one take turns on its outer Bazel server. */
import { mkdirSync, readdirSync, readlinkSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";
import { until } from "./process.js";
import type { Toolbox } from "./toolbox.js";

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/**
 * Each file runs in a process of its own, and two at once may have the same VITEST_POOL_ID. So a turn is a numbered link
 * to the process's id, which only one can make.
 */
function takeTurn({ scratch }: Toolbox): boolean {
  const turns = join(scratch, "turns");
  mkdirSync(turns, { recursive: true });
  const next = readdirSync(turns).length;
  if (next > 0 && isAlive(Number(readlinkSync(join(turns, `${next - 1}`))))) return false;
  try {
    symlinkSync(`${process.pid}`, join(turns, `${next}`));
    return true;
  } catch {
    return false;
  }
}

export const toolbox = await until("a free toolbox", () => inject("toolboxes").find(takeTurn));
export const { bazel } = toolbox;
