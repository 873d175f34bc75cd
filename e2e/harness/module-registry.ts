/** The registry that has Bazel's own modules, on loopback. It takes the place of the Central Registry. */
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { tarGz } from "./archives.js";
import { integrity } from "./files.js";
import { type LoopbackServer, serve } from "./http-server.js";
import { type Module, madeUpModule } from "./made-up-modules.js";

/** The real modules that work in every Bazel, by their folder in Debian's package. */
const REAL: Record<string, string> = {
  bazel_features: "tools/features",
  bazel_skylib: "tools/skylib",
  platforms: "tools/platforms",
  rules_license: "rules/license",
  rules_shell: "rules/shell",
};

export function debianModule(debianPrefix: string, folder: string): string {
  return join(debianPrefix, "root/usr/share/bazel", folder);
}

function realModule(folder: string): Module {
  const read = (path: string) => readFileSync(join(folder, path), "utf8");
  const paths = () => readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
  return {
    declarations: () => read("MODULE.bazel").replace(/^module\([\s\S]*?^\)/m, ""),
    files: () =>
      Object.fromEntries(
        paths().flatMap((path) => (statSync(join(folder, path)).isFile() ? [[path, read(path)]] : [])),
      ),
  };
}

/**
 * `/registry` has one copy of each module, which stands for every version that is asked for. `/debian` is the registry
 * of Debian's Bazel, which has the rules for C++, Java and Python too.
 */
export async function serveModules(debianPrefix: string): Promise<LoopbackServer> {
  const moduleNamed = (name: string) =>
    REAL[name] ? realModule(debianModule(debianPrefix, REAL[name])) : madeUpModule(name);
  const archives = new Map<string, Promise<Buffer>>();
  const archiveOf = (name: string, module: Module) => {
    const archive = archives.get(name) ?? tarGz({ "MODULE.bazel": `module(name = "${name}")\n`, ...module.files() });
    archives.set(name, archive);
    return archive;
  };

  const server: LoopbackServer = await serve(async (path) => {
    if (path.startsWith("/debian/")) {
      const file = join(debianPrefix, path.replace("debian", "registry"));
      return existsSync(file) ? readFileSync(file) : undefined;
    }
    if (path === "/registry/bazel_registry.json") return "{}";
    const [, name = "", version = "", file] = /^\/registry\/modules\/([^/]+)\/(?:([^/]+)\/)?([^/]+)$/.exec(path) ?? [];
    const module = moduleNamed(name);
    if (!module) return undefined;
    switch (file) {
      case "metadata.json":
        return '{"maintainers": [], "yanked_versions": {}}';
      case "MODULE.bazel":
        return `module(name = "${name}", version = "${version}", compatibility_level = 1)\n${module.declarations(version)}`;
      case "source.json": {
        const url = `${server.url}/registry/modules/${name}/${name}.tar.gz`;
        return JSON.stringify({ url, integrity: integrity(await archiveOf(name, module)) });
      }
      case `${name}.tar.gz`:
        return archiveOf(name, module);
      default:
        return undefined;
    }
  });
  return server;
}
