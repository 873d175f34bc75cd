import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { RulegenError } from "../errors.js";
import { KEEP_LINE_ENDINGS, readExisting, withoutCrlf } from "../output/disk.js";
import { sha256 } from "../output/manifest.js";
import { applyChanges } from "../output/transaction.js";
import type { Generated } from "../pipeline.js";
import { REGULAR } from "../render/files.js";
import { decodeText } from "../spec/read-text.js";
import { createArchive } from "./archive.js";
import { isUnedited, releaseNotes } from "./notes.js";
import { type Release, sharedFiles, versionFiles } from "./registry.js";

const NOTES = "RELEASE_NOTES.md";

/** Writes the archive, the registry entry and the notes into `out`, all or nothing. */
export async function writeRelease({ module, files }: Generated, out: string, baseUrl?: string): Promise<Release> {
  const { name, version, repository } = module;
  const archiveName = `${name}-v${version}.tar.gz`;
  const prefix = `${name}-${version}`;
  const archive = await createArchive(prefix, files);
  const digest = sha256(archive);
  const onGitHub = repository && `https://github.com/${repository}/releases/download/v${version}`;
  const base = baseUrl ?? onGitHub ?? pathToFileURL(resolve(out)).href;
  const release: Release = {
    name,
    version,
    prefix,
    url: `${base.replace(/\/+$/, "")}/${archiveName}`,
    sha256: digest,
    integrity: `sha256-${Buffer.from(digest, "hex").toString("base64")}`,
  };

  const differs = (path: string, content: string | Buffer) =>
    !readExisting(out, path)?.content.equals(Buffer.from(content));
  const immutable = new Map<string, string | Buffer>([[archiveName, archive], ...versionFiles(release, files)]);
  for (const [path, content] of immutable) {
    const existing = readExisting(out, path)?.content;
    if (!existing || !differs(path, content)) continue;
    if (withoutCrlf(existing).equals(Buffer.from(content))) {
      throw new RulegenError(
        `${join(out, path)}: has CRLF line endings, so it is not what was released. Restore it. ${KEEP_LINE_ENDINGS}`,
      );
    }
    const hasMoved = path.endsWith("source.json") && existing.includes(release.integrity);
    throw new RulegenError(
      `${join(out, path)}: version ${version} is already released ${hasMoved ? "at another URL" : "with different bytes"}. ` +
        "Users' lockfiles pin it, so release a new version; or, if it was never published, use a fresh --out. " +
        "Nothing was changed.",
    );
  }
  const notes = readExisting(out, NOTES);
  if (notes && !isUnedited(decodeText(notes.content))) {
    throw new RulegenError(
      `${join(out, NOTES)}: rulegen did not write it, or it was edited. Move it away, or choose another --out.`,
    );
  }

  const all = new Map([...immutable, ...sharedFiles(out, release, files), [NOTES, releaseNotes(release, files)]]);
  const changed = [...all].filter(([path, content]) => differs(path, content));
  applyChanges(
    out,
    changed.map(([path, content]) => ({ path, file: { content, mode: REGULAR } })),
  );
  return release;
}
