/** A release's entry in a registry with the Bazel Central Registry's layout. */
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { messageOf, RulegenError } from "../errors.js";
import { readExisting } from "../output/disk.js";
import type { OutputFiles } from "../render/files.js";
import { decodeText } from "../spec/read-text.js";
import { compareVersions } from "./versions.js";

export interface Release {
  name: string;
  version: string;
  url: string;
  prefix: string;
  sha256: string;
  integrity: string;
}

const metadataSchema = z.looseObject({ versions: z.array(z.string()) });

function json(value: unknown): string {
  return `${JSON.stringify(value, null, 4)}\n`;
}

function contentOf(files: OutputFiles, path: string): string {
  const file = files.get(path);
  if (!file) throw new Error(`the ruleset has no ${path}`);
  return file.content;
}

/** The files of this version, which never change once they are published. */
export function versionFiles({ name, version, url, prefix, integrity }: Release, files: OutputFiles) {
  const folder = `registry/modules/${name}/${version}`;
  return new Map([
    [`${folder}/MODULE.bazel`, contentOf(files, "MODULE.bazel")],
    [`${folder}/source.json`, json({ integrity, strip_prefix: prefix, url })],
    [`${folder}/presubmit.yml`, contentOf(files, ".bcr/presubmit.yml")],
  ]);
}

/** The files that all versions share. What someone added to them, such as yanked versions, is kept. */
export function sharedFiles(out: string, { name, version }: Release, files: OutputFiles): Map<string, string> {
  const path = `registry/modules/${name}/metadata.json`;
  const existing = readMetadata(out, path);
  const twin = existing?.versions.find((other) => other !== version && compareVersions(other, version) === 0);
  if (twin) throw new RulegenError(`Bazel cannot tell ${version} from ${twin}, which is released. Choose another.`);

  const template = parseMetadata(contentOf(files, ".bcr/metadata.template.json"), ".bcr/metadata.template.json");
  const fromSpec = Object.entries(template)
    .filter(([, value]) => Object.keys(value ?? {}).length > 0)
    .map(([key, value]) => [key, withAdditions(value, existing?.[key])]);
  const versions = [...new Set([...(existing?.versions ?? []), version])].sort(compareVersions);
  const shared = new Map([[path, json({ ...template, ...existing, ...Object.fromEntries(fromSpec), versions })]]);
  if (!readExisting(out, "registry/bazel_registry.json"))
    shared.set("registry/bazel_registry.json", json({ mirrors: [] }));
  return shared;
}

/** A list from the spec, then the other entries of the stored one. The spec's entry for a maintainer replaces theirs. */
function withAdditions(fromSpec: unknown, stored: unknown): unknown {
  if (!Array.isArray(fromSpec) || !Array.isArray(stored)) return fromSpec;
  const isSame = (a: unknown, b: unknown) =>
    isDeepStrictEqual(a, b) ||
    ["github", "email", "name"].some((key) => Object(a)[key] && Object(a)[key] === Object(b)[key]);
  return [...fromSpec, ...stored.filter((entry) => !fromSpec.some((own) => isSame(own, entry)))];
}

function readMetadata(out: string, path: string) {
  const existing = readExisting(out, path);
  return existing && parseMetadata(decodeText(existing.content), join(out, path));
}

function parseMetadata(text: string, file: string) {
  try {
    return metadataSchema.parse(JSON.parse(text));
  } catch (error) {
    const cause = error instanceof z.ZodError ? 'it has no list of "versions"' : messageOf(error);
    throw new RulegenError(`${file}: not a module's metadata (${cause}). Mend it, or restore it from version control.`);
  }
}
