/** A test's own registry over HTTP, which it can add to, count the requests of, and stop. */
import { CENTRAL_REGISTRY } from "./bazels.js";
import { type Answer, type LoopbackServer, serve } from "./http-server.js";
import type { Toolbox } from "./toolbox.js";

export interface WebRegistry extends LoopbackServer {
  /** More files to serve, by their path on the server. The registry is at `/registry`. */
  files: Record<string, Answer>;
  /** The lines of a child's `.bazelrc` that name it. */
  bazelrc: string;
}

/** It has Bazel's own modules and their archives too, unless those come from the Central Registry. */
export async function serveRegistry({ bazel }: Pick<Toolbox, "bazel">): Promise<WebRegistry> {
  const files: Record<string, Answer> = { "/registry/bazel_registry.json": "{}" };
  const isCentral = bazel.registry === CENTRAL_REGISTRY;
  const server: LoopbackServer = await serve(async (path) => {
    if (files[path] !== undefined || isCentral || !path.startsWith("/registry/")) return files[path];
    const response = await fetch(path.replace("/registry", bazel.registry));
    if (!response.ok) return undefined;
    if (path.endsWith(".json")) return (await response.text()).replace(bazel.registry, `${server.url}/registry`);
    return Buffer.from(await response.arrayBuffer());
  });
  const central = isCentral ? `common --registry=${CENTRAL_REGISTRY}\n` : "";
  return { ...server, files, bazelrc: `common --registry=${server.url}/registry\n${central}` };
}
