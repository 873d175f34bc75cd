/** A test's own registry over HTTP, which it can add to, count the requests of, and stop. */
import { tarGz } from "./archives.js";
import { CENTRAL_REGISTRY } from "./bazels.js";
import { integrity } from "./files.js";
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

/** Adds version 1.0 of a module whose file `f` is patched. All such modules have the same patch and the same overlay. */
export async function addPatchedModule({ files, url }: WebRegistry, name: string): Promise<void> {
  const module = `module(name = "${name}", version = "1.0")\n`;
  const archive = await tarGz({ "MODULE.bazel": module, f: "unpatched\n" });
  const patch = "--- a/f\n+++ b/f\n@@ -1 +1 @@\n-unpatched\n+patched\n";
  const build = 'exports_files(["f"])';
  const folder = `/registry/modules/${name}/1.0`;
  files[`/${name}.tar.gz`] = archive;
  files[`${folder}/MODULE.bazel`] = module;
  files[`${folder}/patches/fix.patch`] = patch;
  files[`${folder}/overlay/BUILD`] = build;
  files[`${folder}/source.json`] = JSON.stringify({
    url: `${url}/${name}.tar.gz`,
    integrity: integrity(archive),
    overlay: { BUILD: integrity(build) },
    patches: { "fix.patch": integrity(patch) },
    patch_strip: 1,
  });
}
