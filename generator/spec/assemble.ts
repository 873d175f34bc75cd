/** Puts a spec together with the features and templates that it names. */
import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type { Feature } from "../features/feature.js";
import { withNeeds } from "../features/index.js";
import { checkSettings } from "./check-settings.js";
import { checkShape, type Salvaged } from "./check-shape.js";
import type { Member, Ruleset } from "./ruleset.js";
import { type Finding, firstFindings, type SpecPath, type SpecSource } from "./source.js";
import { show } from "./suggest.js";
import { builtInTemplates, readTemplates, type Templates } from "./templates.js";
import type { RulesetSpec } from "./types.js";

export type Contents = Pick<Ruleset, "members" | "files">;

type InSpec<T> = T & { specPath: SpecPath };

export interface TemplatesFolder {
  path: string;
  templates: Templates;
}

/** A spec of the right shape, whose own rules, files and defaults are not yet validated. */
export interface Edition {
  source: SpecSource;
  spec: RulesetSpec;
  findings: readonly Finding[];
  features: readonly Feature[];
  builtIn: Contents;
  own: { members: readonly InSpec<Member>[]; files: readonly InSpec<Contents["files"][number]>[] };
  folder?: TemplatesFolder;
  /** The built-in templates, and the folder's over them. */
  templates: Templates;
}

export function assemble(source: SpecSource, onRead?: (path: string) => void): Edition {
  const salvaged = checkShape(source.value);
  const { spec, findings } = salvaged;
  findings.push(...firstFindings(checkSettings(spec)));
  const folder = readFolder(spec, source.folder, findings, onRead);
  const features = withNeeds(spec.features);
  return {
    source,
    spec,
    findings,
    features,
    builtIn: { members: features.flatMap(({ members }) => members), files: features.flatMap(({ files }) => files) },
    own: ownContents(salvaged, source),
    folder,
    templates: new Map([...builtInTemplates(), ...(folder?.templates ?? [])]),
  };
}

function readFolder(
  spec: RulesetSpec,
  specFolder: string,
  findings: Finding[],
  onRead?: (path: string) => void,
): TemplatesFolder | undefined {
  if (spec.templates === undefined) return undefined;
  const path = resolve(specFolder, spec.templates);
  onRead?.(path);
  if (existsSync(path) && statSync(path).isDirectory()) return { path, templates: readTemplates(path, onRead) };
  const fix = "Create it, or correct the path, which starts from the spec's folder.";
  findings.push({ path: ["templates"], message: `${show(spec.templates)} is not a folder`, fix });
  return undefined;
}

function ownContents({ spec: { rules = [], files = [] }, indexOf }: Salvaged, source: SpecSource): Edition["own"] {
  const at = (specPath: SpecPath, key: string) => ({ specPath, origin: () => source.locate([...specPath, key]) });
  return {
    members: rules.map((definition, index) => ({
      definition,
      path: `private/${definition.name}.bzl`,
      exportedFrom: [definition.kind === "module_extension" ? "extensions.bzl" : "defs.bzl"],
      ...at(["rules", indexOf(rules, index)], "name"),
    })),
    files: files.map((file, index) => ({ ...file, ...at(["files", indexOf(files, index)], "path") })),
  };
}
