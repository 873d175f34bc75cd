import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { SPEC_NAMES } from "../spec/load.js";
import { reportFailure } from "./report.js";

const POLL_MILLISECONDS = 200;

/**
 * Runs `task` now and whenever something that it read changes. It polls: the files are few, and polling survives
 * editors that save by renaming, and paths that do not exist yet.
 */
export async function watch(task: (onRead: (path: string) => void) => Promise<void>): Promise<never> {
  for (;;) {
    // Each state is taken before the read, so that an edit during the run counts as a change.
    const seen = new Map(SPEC_NAMES.map((name) => [name, stateOf(name)]));
    await task((path) => seen.set(path, stateOf(path))).catch(reportFailure);
    console.log("Watching for changes. Press Ctrl-C to stop.");
    while ([...seen].every(([path, state]) => stateOf(path) === state)) await sleep(POLL_MILLISECONDS);
  }
}

/** Of a folder, only the templates count, since the output may lie in it too. */
function stateOf(path: string): string {
  try {
    const stats = statSync(path);
    if (!stats.isDirectory()) return `${path} ${stats.ino} ${stats.size} ${stats.ctimeMs}\n`;
    const entries = readdirSync(path, { withFileTypes: true });
    const isWatched = (name: string) => !name.startsWith(".") && name !== "node_modules";
    const watched = entries.filter((entry) =>
      entry.isDirectory() ? isWatched(entry.name) : entry.name.endsWith(".hbs"),
    );
    return watched.map((entry) => stateOf(join(path, entry.name))).join("");
  } catch {
    return "missing";
  }
}
