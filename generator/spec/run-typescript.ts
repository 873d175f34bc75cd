import { existsSync, readFileSync } from "node:fs";
import { createRequire, SourceMap } from "node:module";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { compileFunction } from "node:vm";
import { type SourceFile, ts } from "ts-morph";
import { type Location, locationAtLine, messageOf, SpecError } from "../errors.js";
import * as builders from "./builders.js";
import { displayPath } from "./read-text.js";

/** For each of the spec's files, the file that each of its relative imports names. */
type Imports = ReadonlyMap<SourceFile, ReadonlyMap<string, string>>;

const IMPORT_META = "__importMeta";

/** Runs the spec as CommonJS, which needs no files on disk and no module cache that `--watch` would have to clear. */
export function runSpec(entry: SourceFile, imports: Imports): unknown {
  const modules = new Map<SourceFile, { exports: object }>();
  const sourceMaps = new Map<SourceFile, string>();

  function run(file: SourceFile) {
    const loaded = modules.get(file);
    if (loaded) return loaded.exports;
    const filename = file.getFilePath();
    if (filename.endsWith(".json")) return parseJson(file);

    const module = { exports: {} };
    modules.set(file, module);
    const { outputText, sourceMapText } = transpile(file);
    sourceMaps.set(file, sourceMapText ?? "");
    const require = (name: string): unknown => {
      if (name === "bazel-rulegen") return builders;
      const local = imports.get(file)?.get(name);
      return local ? run(file.getProject().getSourceFileOrThrow(local)) : requirePackage(name, filename);
    };
    const meta = { url: pathToFileURL(filename).href, filename, dirname: dirname(filename) };
    // In a scope around the file, so that it may declare a `module` of its own.
    const scope = {
      module,
      exports: module.exports,
      require,
      __filename: filename,
      __dirname: meta.dirname,
      [IMPORT_META]: meta,
    };
    compileFunction(outputText, [], { filename, contextExtensions: [scope] })();
    return module.exports;
  }

  const start = locationAtLine(displayPath(entry.getFilePath()), entry.getFullText(), 1);
  let spec: unknown;
  try {
    spec = run(entry).default;
  } catch (error) {
    const location = thrownAt(error, sourceMaps) ?? start;
    const [cause = ""] = messageOf(error).split("\nRequire stack");
    const fix = cause.includes("await")
      ? "A spec cannot use top-level await."
      : "A TypeScript spec is run: mend its code.";
    throw new SpecError([{ location, message: `running the spec failed: ${cause}`, fix }]);
  }
  if (spec === undefined || spec === null || spec instanceof Promise) {
    const message = spec ? "the spec's default export is a promise" : "the spec has no default export";
    throw new SpecError([{ location: start, message, fix: "End it with `export default defineRuleset({ ... })`." }]);
  }
  return spec;
}

function parseJson(file: SourceFile) {
  try {
    return JSON.parse(file.getFullText());
  } catch (error) {
    throw new Error(`${displayPath(file.getFilePath())} is not JSON (${messageOf(error)})`);
  }
}

/** Node can require an ES module, but does not find one that a package offers only to `import`. */
function requirePackage(name: string, from: string): unknown {
  const require = createRequire(from);
  try {
    return require(name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_PACKAGE_PATH_NOT_EXPORTED") throw error;
    const options = { moduleResolution: ts.ModuleResolutionKind.Bundler, allowJs: true, noDtsResolution: true };
    const host = { fileExists: existsSync, readFile: (path: string) => readFileSync(path, "utf8") };
    const found = ts.resolveModuleName(name, from, options, host).resolvedModule;
    if (!found) throw error;
    return require(found.resolvedFileName);
  }
}

function transpile(file: SourceFile): ts.TranspileOutput {
  const replaceImportMeta: ts.TransformerFactory<ts.SourceFile> = (context) => {
    const visit = (node: ts.Node): ts.Node =>
      ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword
        ? ts.factory.createIdentifier(IMPORT_META)
        : ts.visitEachChild(node, visit, context);
    return (source) => ts.visitEachChild(source, visit, context);
  };
  return ts.transpileModule(file.getFullText(), {
    // A name ending in .mts would force ES module output.
    fileName: "spec.ts",
    compilerOptions: {
      module: ts.ModuleKind.CommonJS,
      target: ts.ScriptTarget.ES2022,
      esModuleInterop: true,
      sourceMap: true,
    },
    transformers: { before: [replaceImportMeta] },
  });
}

function thrownAt(error: unknown, sourceMaps: ReadonlyMap<SourceFile, string>): Location | undefined {
  const frames = error instanceof Error ? (error.stack ?? "").split("\n") : [];
  for (const frame of frames) {
    const [, line, column] = /:(\d+):(\d+)\)?$/.exec(frame) ?? [];
    const [file, map] = [...sourceMaps].find(([source]) => frame.includes(`${source.getFilePath()}:`)) ?? [];
    if (!line || !file || !map) continue;
    const origin = new SourceMap(JSON.parse(map)).findEntry(Number(line) - 1, Number(column) - 1);
    if (!("originalLine" in origin)) continue;
    const name = displayPath(file.getFilePath());
    return locationAtLine(name, file.getFullText(), origin.originalLine + 1, origin.originalColumn + 1);
  }
  return undefined;
}
