import { gzipSync } from "fflate";
import { pack } from "tar-stream";
import { type OutputFiles, sortedByPath } from "../render/files.js";

/** Some tools take a time of zero for "missing". */
const FIXED_TIME = new Date("2000-01-01T00:00:00Z");

/**
 * A .tar.gz whose bytes depend on nothing but the files. fflate compresses, not zlib, whose output differs between
 * Node builds.
 */
export async function createArchive(prefix: string, files: OutputFiles): Promise<Buffer> {
  const tar = pack();
  for (const [path, { content, mode }] of sortedByPath(files)) {
    tar.entry({ name: `${prefix}/${path}`, mode, mtime: FIXED_TIME, uid: 0, gid: 0 }, content);
  }
  tar.finalize();
  const chunks: Uint8Array[] = [];
  for await (const chunk of tar) chunks.push(chunk as Uint8Array);
  return Buffer.from(gzipSync(Buffer.concat(chunks), { level: 9, mtime: 0 }));
}
