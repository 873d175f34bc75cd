import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "./files.js";
import { type LoopbackServer, serve } from "./http-server.js";

type Entry = { version?: string; integrity?: string };

/** Serves the packages in our lockfile on loopback, with their tarballs from the cache that `npm ci` filled. */
export async function serveLockedPackages(): Promise<LoopbackServer> {
  const { packages } = JSON.parse(readFileSync(join(CHECKOUT, "package-lock.json"), "utf8"));
  const cache = execFileSync("npm", ["config", "get", "cache"], { encoding: "utf8" }).trim();

  function tarball(digest: string): Buffer | undefined {
    const file = join(cache, "_cacache/content-v2/sha512", digest.slice(0, 2), digest.slice(2, 4), digest.slice(4));
    return existsSync(file) ? readFileSync(file) : undefined;
  }

  function description(name: string): string | undefined {
    const entries = Object.entries<Entry>(packages).filter(([folder]) => folder.endsWith(`node_modules/${name}`));
    const versions = entries.map(([, { integrity = "", ...entry }]) => {
      const digest = Buffer.from(integrity.replace("sha512-", ""), "base64").toString("hex");
      return [entry.version, { ...entry, name, dist: { integrity, tarball: `${server.url}/-/${digest}.tgz` } }];
    });
    return versions.length > 0
      ? JSON.stringify({ name, "dist-tags": {}, versions: Object.fromEntries(versions) })
      : undefined;
  }

  const server: LoopbackServer = await serve((path) =>
    path.startsWith("/-/") ? tarball(path.slice(3, -4)) : description(decodeURIComponent(path.slice(1))),
  );
  return server;
}
