import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Node, Project, type SourceFile, ts } from "ts-morph";
import { type Location, locator, type Problem, SpecError } from "../errors.js";
import { nodeAt } from "./locate-typescript.js";
import { displayPath, readText } from "./read-text.js";
import { runSpec } from "./run-typescript.js";
import type { SpecSource } from "./source.js";

const HERE = fileURLToPath(import.meta.url);
const API_TYPES = join(dirname(HERE), "..", extname(HERE) === ".ts" ? "index.ts" : "index.d.ts");

const COMPILER_OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  lib: ["lib.es2023.d.ts"],
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  allowJs: true,
  allowImportingTsExtensions: true,
  resolveJsonModule: true,
  paths: { "bazel-rulegen": [API_TYPES] },
  typeRoots: [join(createRequire(HERE).resolve("@types/node/package.json"), "../..")],
  types: ["node"],
};

/** Type-checks a spec and runs it. `onRead` hears of each file that it consists of. */
export function loadTypeScript(file: string, onRead: (file: string) => void): SpecSource {
  const project = new Project({ compilerOptions: COMPILER_OPTIONS });
  const files = addWithImports(project, file, onRead);
  const entry = project.getSourceFileOrThrow(file);
  const program = project.getProgram().compilerObject;
  const sources = [...files.keys()];

  const syntaxErrors = sources.flatMap((source) => program.getSyntacticDiagnostics(source.compilerNode));
  if (syntaxErrors.length > 0) throw new SpecError(syntaxErrors.map((error) => toProblem(error, "syntax")));
  const problems = sources
    .flatMap((source) => program.getSemanticDiagnostics(source.compilerNode))
    .map((error) => toProblem(error, "type"));

  // A spec with type errors is still run, so that the validator's findings join them in one report.
  try {
    const value = runSpec(entry, files);
    return { value, folder: dirname(file), problems, locate: (path, key) => locationOf(nodeAt(entry, path, key)) };
  } catch (error) {
    throw error instanceof SpecError && problems.length > 0 ? new SpecError(problems) : error;
  }
}

/** Reads the files itself, since the compiler's reader knows neither every encoding nor the size limit. */
function addWithImports(project: Project, entry: string, onRead: (file: string) => void) {
  const files = new Map<SourceFile, Map<string, string>>();
  // A file that an import could mean, but that is not there yet, matters to a watcher too.
  const fileExists = (path: string) => {
    onRead(path);
    return isFile(path);
  };
  const host = { fileExists, readFile: () => undefined };
  const pending = new Set([entry]);
  for (const file of pending) {
    onRead(file);
    const text = readText(file);
    const imports = new Map<string, string>();
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (!/^[./]/.test(fileName)) continue;
      const found = ts.resolveModuleName(fileName, file, COMPILER_OPTIONS, host).resolvedModule?.resolvedFileName;
      if (!found || found.endsWith(".d.ts")) continue;
      imports.set(fileName, found);
      pending.add(found);
    }
    const scriptKind = file.endsWith(".json") ? ts.ScriptKind.JSON : undefined;
    files.set(project.createSourceFile(file, text, { overwrite: true, scriptKind }), imports);
  }
  return files;
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function toProblem({ file, start = 0, messageText }: ts.Diagnostic, kind: "syntax" | "type"): Problem {
  return {
    location: file && locator(displayPath(file.fileName), file.text)(start),
    message: ts.flattenDiagnosticMessageText(messageText, "\n  "),
    fix: `Correct this TypeScript ${kind} error.`,
  };
}

function locationOf(node: Node): Location {
  const file = node.getSourceFile();
  return locator(displayPath(file.getFilePath()), file.getFullText())(node.getStart());
}
