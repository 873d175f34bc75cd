import { readdirSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { MANIFEST_PATH, type OutputFile, type OutputFiles } from "../render/files.js";
import { type ExistingFile, readExisting, withoutCrlf } from "./disk.js";
import { manifestFor, readManifest, sha256 } from "./manifest.js";

export interface Difference {
  path: string;
  actual?: ExistingFile;
  /** Absent for an orphan. */
  wanted?: OutputFile;
  /** Whether the manifest lists the file. */
  owned: boolean;
  /** Whether it has changed since it was written. */
  edited: boolean;
}

/** How `folder` differs from `files`. The manifest comes last. */
export function differences(folder: string, files: OutputFiles): Difference[] {
  const recorded = readManifest(folder);
  const wantedFiles = new Map([...files, [MANIFEST_PATH, manifestFor(files)]]);
  const orphans = [...recorded.keys()].filter((path) => !wantedFiles.has(path));
  const removable = new Set(orphans.filter((path) => isAsWritten(readExisting(folder, path), recorded.get(path))));
  return [...orphans, ...wantedFiles.keys()].flatMap((path) => {
    const actual = !recorded.has(path) && isMadeFree(folder, path, removable) ? undefined : readExisting(folder, path);
    const wanted = wantedFiles.get(path);
    if (actual && wanted ? isSame(actual, wanted) : !actual && !wanted) return [];
    const owned = recorded.has(path) || path === MANIFEST_PATH;
    return [{ path, actual, wanted, owned, edited: !!actual && !isAsWritten(actual, recorded.get(path)) }];
  });
}

function isAsWritten(actual: ExistingFile | undefined, digest: string | undefined): boolean {
  return !!actual && [actual.content, withoutCrlf(actual.content)].some((content) => sha256(content) === digest);
}

/** Whether only orphans stand in the way of a new path: a file that becomes a folder, or a folder that becomes a file. */
function isMadeFree(folder: string, path: string, orphans: ReadonlySet<string>): boolean {
  const parts = path.split("/");
  if (parts.some((_, count) => orphans.has(parts.slice(0, count).join("/")))) return true;
  if (![...orphans].some((orphan) => orphan.startsWith(`${path}/`))) return false;
  const entries = readdirSync(join(folder, path), { recursive: true, withFileTypes: true });
  return entries.every(
    (entry) =>
      entry.isDirectory() || orphans.has(relative(folder, join(entry.parentPath, entry.name)).replaceAll(sep, "/")),
  );
}

function isSame(actual: ExistingFile, wanted: OutputFile): boolean {
  // Windows keeps no run bit.
  const modesAgree = actual.mode === wanted.mode || process.platform === "win32";
  return modesAgree && actual.content.equals(Buffer.from(wanted.content));
}
