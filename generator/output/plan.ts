import { MANIFEST_PATH, type OutputFile, type OutputFiles } from "../render/files.js";
import { type ExistingFile, readExisting } from "./disk.js";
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
  return [...orphans, ...wantedFiles.keys()].flatMap((path) => {
    const actual = readExisting(folder, path);
    const wanted = wantedFiles.get(path);
    if (actual && wanted ? isSame(actual, wanted) : !actual && !wanted) return [];
    const owned = recorded.has(path) || path === MANIFEST_PATH;
    return [{ path, actual, wanted, owned, edited: !!actual && sha256(actual.content) !== recorded.get(path) }];
  });
}

function isSame(actual: ExistingFile, wanted: OutputFile): boolean {
  // Windows keeps no run bit.
  const modesAgree = actual.mode === wanted.mode || process.platform === "win32";
  return modesAgree && actual.content.equals(Buffer.from(wanted.content));
}
