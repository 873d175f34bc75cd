/** Points the labels of the release's private files at where those files are now. No line is added or removed. */
import { basename, join } from "node:path/posix";
import { LIBRARIES, PRIVATE } from "../../features/feature.js";
import { FEATURES } from "../../features/index.js";
import { isStarlark } from "../../render/files.js";
import { labelOf, packageOf } from "../../render/labels.js";
import { builtInTemplates } from "../../spec/templates.js";
import type { Definition } from "../../spec/types.js";
import { RELEASED } from "./released.js";
import { releasedNameOf, successorsOf } from "./successors.js";

/** The file that a template was rendered to in the release, and the one that it is rendered to now. */
export interface Move {
  from: string;
  to: string;
}

const PRESENT_PATHS: ReadonlyMap<string, string> = new Map([
  ...FEATURES.flatMap(({ members }) => members).map(
    ({ definition, path }) => [definition.implementation, path] as const,
  ),
  ...[...FEATURES.flatMap(({ files }) => files), ...LIBRARIES].map(({ template, path }) => [template, path] as const),
]);

export function moveOf(releasedName: string): Move | undefined {
  const from = RELEASED.get(releasedName)?.path;
  const to = PRESENT_PATHS.get(successorsOf(releasedName)[0] ?? "");
  return from && to ? { from, to } : undefined;
}

/** A `.bzl` file's `bzl_library` moves with it. */
function withLibrary({ from, to }: Move): [string, string][] {
  const library = (path: string) => path.replace(/\.bzl$/, "");
  return [
    [from, to],
    [library(from), library(to)],
  ];
}

let moves: ReadonlyMap<string, string> | undefined;

function movedTo(path: string): string | undefined {
  moves ??= new Map([...RELEASED.keys()].flatMap((name) => moveOf(name) ?? []).flatMap(withLibrary));
  return moves.get(path);
}

const FULL_NAME = new RegExp(`${PRIVATE}([:/])(\\w+(?:\\.\\w+)?)(?![\\w/:-])`, "g");
// Elsewhere in a .bzl file, ":name" means a target in the package of the macro's caller.
const IN_BZL = /(\b(?:load\(|Label\(|default *=(?= *["']:))\s*)(["']):?([\w.-]+)\2/;
const IN_BUILD = /()(["'])(?::|(?=\w+\.\w+\2))([\w.-]+)\2/;
// A string may hold the text of another repository's file, with loads of its own.
const STRING_OR_COMMENT = /"""[\s\S]*?"""|'{3}[\s\S]*?'{3}|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|(?<![{~])#.*/;

/** Without `move`, only labels and paths that are written in full change. */
export function relocate(text: string, move?: Move): string {
  const inFull = text.replace(FULL_NAME, (written, separator: string, name: string) => {
    const path = movedTo(`${PRIVATE}/${name}`);
    // Without an extension, a path names one of today's folders.
    if (!path || (separator === "/" && !name.includes("."))) return written;
    return `${packageOf(path)}${separator}${basename(path)}`;
  });
  if (!move || !isStarlark(move.to)) return inFull;

  const [from, to] = [packageOf(move.from), packageOf(move.to)];
  const shortLabel = move.to.endsWith(".bzl") ? IN_BZL : IN_BUILD;
  const pattern = new RegExp(`${shortLabel.source}|${STRING_OR_COMMENT.source}`, "g");
  return inFull.replace(pattern, (written, opening?: string, quote?: string, name?: string) => {
    if (name === undefined) return written;
    // What the release did not have is the user's, and has stayed where it was.
    const path = movedTo(join(from, name)) ?? join(from, name);
    return path === join(to, name) ? written : `${opening}${quote}${labelOf(path)}${quote}`;
  });
}

/** The labels in a definition are its attributes' defaults. */
export function relocateDefinition(definition: Definition): Definition {
  const json = JSON.stringify(definition);
  return json.includes(PRIVATE) ? JSON.parse(relocate(json)) : definition;
}

/** Orders each run of one-line loads as buildifier does, so that a load that only moved counts as no change. */
export function sortLoads(text: string): string {
  const keyOf = (line: string) => `${"@/:".indexOf(line.charAt('load("'.length))}${line.replaceAll(":", "\0")}`;
  return text.replace(/(?:^load\(".*\)\n)+/gm, (run) =>
    run
      .split(/(?<=\n)/)
      .sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1))
      .join(""),
  );
}

/** The release's text of a built-in template, with today's labels. */
export function releasedTextOf(name: string): string | undefined {
  const releasedName = releasedNameOf(name) ?? "";
  const text = RELEASED.get(releasedName)?.text;
  return text === undefined ? undefined : relocate(text, moveOf(releasedName));
}

/** Whether a built-in template differs from the release's by more than its labels. */
export function hasChangedSinceRelease(name: string): boolean {
  return sortLoads(releasedTextOf(name) ?? "") !== sortLoads(builtInTemplates().get(name)?.text ?? "");
}
