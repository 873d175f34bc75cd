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
  const modules = new Map<SourceFile, { default?: unknown }>();
  const sourceMaps = new Map<SourceFile, string>();

  function run(file: SourceFile) {
    const loaded = modules.get(file);
    if (loaded) return loaded;
    const filename = file.getFilePath();
    if (filename.endsWith(".json")) return JSON.parse(file.getFullText());

    const exported = {};
    modules.set(file, exported);
    const { outputText, sourceMapText } = transpile(file);
    sourceMaps.set(file, sourceMapText ?? "");
    const require = (name: string): unknown => {
      if (name === "bazel-rulegen") return builders;
      const local = imports.get(file)?.get(name);
      return local ? run(file.getProject().getSourceFileOrThrow(local)) : createRequire(filename)(name);
    };
    const meta = { url: pathToFileURL(filename).href, filename, dirname: dirname(filename) };
    const parameters = ["exports", "require", IMPORT_META];
    compileFunction(outputText, parameters, { filename })(exported, require, meta);
    return exported;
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
  if (spec === undefined) {
    const fix = "End it with `export default defineRuleset({ ... })`.";
    throw new SpecError([{ location: start, message: "the spec has no default export", fix }]);
  }
  return spec;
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
