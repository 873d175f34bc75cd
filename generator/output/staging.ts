/** The folder in which a write is prepared. It lies in the target, since only there is a rename atomic. */
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";

const PREFIX = ".rulegen-staging-";
const NAME = /^\.rulegen-staging-(?:(\d+)-)?[A-Za-z0-9]{6}$/;
/** No write takes this long, so by then the process id has gone to another program. */
const LONGEST_WRITE_MILLISECONDS = 10 * 60 * 1000;

export function createStaging(folder: string): string {
  return mkdtempSync(join(folder, `${PREFIX}${process.pid}-`));
}

/** What killed runs left in `folder`. The staging of a run that is still writing is not among them. */
export function abandonedStaging(folder: string): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const match = entry.isDirectory() && NAME.exec(entry.name);
    const path = join(folder, entry.name);
    return match && !isInUse(path, Number(match[1])) ? [path] : [];
  });
}

export function removeAbandonedStaging(folder: string): void {
  for (const path of abandonedStaging(folder)) rmSync(path, { recursive: true, force: true });
}

function isInUse(path: string, pid: number): boolean {
  const changed = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  // In a container, each run may get the same id.
  if (!pid || pid === process.pid || Date.now() - changed > LONGEST_WRITE_MILLISECONDS) return false;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
