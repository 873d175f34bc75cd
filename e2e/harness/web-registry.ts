/** A module registry as users meet it: over HTTP, where Bazel locks and caches its files. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Answer, type LoopbackServer, serve } from "./http-server.js";
import type { Toolbox } from "./toolbox.js";

export interface WebRegistry extends LoopbackServer {
  /** More files to serve, by their path on the server. The registry is at `/registry`. */
  files: Record<string, Answer>;
  /** The lines of a child's `.bazelrc` that name it. */
  bazelrc: string;
}

/** It has Bazel's own modules too, where those are on disk. */
export async function serveRegistry({ debianPrefix }: Toolbox): Promise<WebRegistry> {
  const files: Record<string, Answer> = { "/registry/bazel_registry.json": "{}" };
  const server = await serve((path) => {
    const onDisk = debianPrefix && path.startsWith("/registry/") && join(debianPrefix, path);
    return files[path] ?? (onDisk && existsSync(onDisk) ? readFileSync(onDisk) : undefined);
  });
  const central = debianPrefix ? "" : "common --registry=https://bcr.bazel.build\n";
  return { ...server, files, bazelrc: `common --registry=${server.url}/registry\n${central}` };
}
