import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "./files.js";
import { type LoopbackServer, serve } from "./http-server.js";

type Entry = { version?: string; integrity?: string };

/**
 * Describes, on loopback, the packages in our lockfile. It serves no tarballs: npm finds each by its integrity in the
 * cache that `npm ci` filled.
 */
export async function serveLockedPackages(): Promise<LoopbackServer> {
  const { packages } = JSON.parse(readFileSync(join(CHECKOUT, "package-lock.json"), "utf8"));
  const server: LoopbackServer = await serve((path) => {
    const name = decodeURIComponent(path.slice(1));
    const versions = Object.entries<Entry>(packages)
      .filter(([folder]) => folder.endsWith(`node_modules/${name}`))
      .map(([, entry]) => [
        entry.version,
        { ...entry, name, dist: { integrity: entry.integrity, tarball: `${server.url}/${name}.tgz` } },
      ]);
    return versions.length > 0
      ? JSON.stringify({ name, "dist-tags": {}, versions: Object.fromEntries(versions) })
      : undefined;
  });
  return server;
}
