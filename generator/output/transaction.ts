import { chmodSync, copyFileSync, mkdirSync, renameSync, rmdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { messageOf, RulegenError } from "../errors.js";
import { createStaging, removeAbandonedStaging } from "./staging.js";

export interface Change {
  path: string;
  /** Absent to remove the file. */
  file?: { content: string | Uint8Array; mode: number };
}

/** Makes every change, or none: all content is written aside first, and each rename can be undone. */
export function applyChanges(folder: string, changes: readonly Change[]): void {
  removeAbandonedStaging(folder);
  if (changes.length === 0) return;
  const undo: (() => void)[] = [];
  const makeFolder = (path: string) => {
    const created = mkdirSync(path, { recursive: true });
    if (created) undo.push(() => removeEmptyFolders(path, dirname(created)));
  };
  const move = (from: string, to: string) => {
    renameSync(from, to);
    undo.push(() => renameSync(to, from));
  };

  let staging: string;
  try {
    makeFolder(folder);
    staging = createStaging(folder);
    undo.push(() => rmSync(staging, { recursive: true }));
    for (const [index, { file }] of changes.entries()) {
      if (!file) continue;
      writeFileSync(join(staging, `new-${index}`), file.content);
      chmodSync(join(staging, `new-${index}`), file.mode);
    }
    for (const [index, { path, file }] of changes.entries()) {
      const target = join(folder, path);
      const backup = join(staging, `old-${index}`);
      const existing = statSync(target, { throwIfNoEntry: false });
      if (file && existing?.isFile()) {
        // The backup is a copy, so that the file is never absent, even if this process is killed.
        copyFileSync(target, backup);
        renameSync(join(staging, `new-${index}`), target);
        undo.push(() => renameSync(backup, target));
        continue;
      }
      if (existing) move(target, backup);
      if (!file) continue;
      makeFolder(dirname(target));
      move(join(staging, `new-${index}`), target);
    }
  } catch (error) {
    for (const step of undo.reverse()) step();
    throw new RulegenError(`${folder}: could not write (${messageOf(error)}). Nothing was changed.`);
  }

  rmSync(staging, { recursive: true });
  for (const { path, file } of changes) if (!file) removeEmptyFolders(dirname(join(folder, path)), folder);
}

function removeEmptyFolders(start: string, keep: string): void {
  try {
    for (let folder = resolve(start); folder !== resolve(keep); folder = dirname(folder)) rmdirSync(folder);
  } catch {
    // This folder still holds something, and so do those above it.
  }
}
