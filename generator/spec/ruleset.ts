import type { Location } from "../errors.js";
import type { Templates } from "./templates.js";
import type { Attr, Definition, FeatureName, FileSpec, FunctionSignature, ModuleSpec } from "./types.js";

export const DEFAULT_MODULE_NAME = "rules_bazel_integration_test";

/** Where the spec asked for something, for errors that only rendering finds. Built-in parts have none. */
export interface Requested {
  origin?: () => Location | undefined;
}

/** A definition and its place in the ruleset. */
export interface Member extends Requested {
  definition: Definition;
  path: string;
  /** The public files to load it from. Without any it is internal. */
  exportedFrom: readonly string[];
  /** The macro that this one calls. A new default there is also one here, unless this one is given its own. */
  wraps?: string;
  /** What a macro takes in `**kwargs`, so that a spec can give those defaults too. */
  passesOn?: Readonly<Record<string, Attr>>;
}

/** A signature after the spec's defaults. `presets` has those for what goes through `**kwargs`. */
export type PresetSignature = FunctionSignature & { presets?: Readonly<Record<string, Attr>> };

/** A valid spec with its features, defaults and templates filled in: all that rendering needs. */
export interface Ruleset {
  module: ModuleSpec & { name: string; version: string };
  features: readonly FeatureName[];
  mirrors: readonly string[];
  dependencies: ReadonlyMap<string, string>;
  members: readonly Member[];
  files: readonly (FileSpec & Requested)[];
  templates: Templates;
  allowedNames: readonly string[];
}
