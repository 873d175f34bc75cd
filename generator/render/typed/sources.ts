/** Drafts as parsed Starlark. */
import type { Location } from "../../errors.js";
import { readStarlark, type StarlarkFile } from "../../starlark/file.js";
import { Program } from "../../starlark/program.js";
import { blameOffset } from "../blame.js";
import { type Draft, isStarlark } from "../files.js";
import { type Load, resolveLabel } from "../labels.js";

export interface Source {
  draft: Draft;
  file: StarlarkFile;
  /** The place in a template that wrote this offset of the file. */
  locate(at: number): Location;
}

export type Sources = ReadonlyMap<string, Source>;

/** The latest parse of each path. Several steps read each file, and `--watch` renders most of them unchanged. */
const parsed = new Map<string, { content: string; file: StarlarkFile }>();

function fileOf(path: string, { content }: Draft): StarlarkFile {
  const earlier = parsed.get(path);
  if (earlier?.content === content) return earlier.file;
  const file = readStarlark(path, content);
  parsed.set(path, { content, file });
  return file;
}

export function loadsOf(path: string, draft: Draft): Load[] {
  if (!isStarlark(path)) return [];
  return fileOf(path, draft).loads.map((load) => ({ ...load, ...resolveLabel(load.label, path) }));
}

/** A file without a template is the generator's own work, so it is parsed only if another loads it. */
export function sourcesOf(drafts: ReadonlyMap<string, Draft>): Sources {
  const source = (path: string, draft: Draft): Source => ({
    draft,
    get file() {
      return fileOf(path, draft);
    },
    locate: (at) => blameOffset(path, draft, at),
  });
  return new Map([...drafts].flatMap(([path, draft]) => (isStarlark(path) ? [[path, source(path, draft)]] : [])));
}

export function fromTemplates(sources: Sources): Source[] {
  return [...sources.values()].filter(({ draft }) => draft.template);
}

export function programOf(sources: Sources): Program {
  const files = fromTemplates(sources).map(({ file }) => file);
  return new Program(files, (label, from) => {
    const { module, path } = resolveLabel(label, from.path);
    return module === undefined ? sources.get(path)?.file : undefined;
  });
}
