import type { Template } from "../spec/templates.js";

/** One of the user's templates that is a copy of ours. */
export interface Override {
  /** The user's file. */
  template: Template;
  /** The text that it was copied from. */
  base: string;
  /** The built-in template that it stands in for. Absent if there is none any more. */
  builtIn?: Template;
  /** The other built-in templates that have taken over its work. The closest comes first. */
  heirs: readonly string[];
  /** Set if `base` is the first release's. */
  firstRelease?: {
    name: string;
    /** The two texts with today's labels. */
    yours: string;
    base: string;
    /** The texts of that release's scripts, whose functions the user's lines may call. */
    scripts: readonly string[];
    /** Whether it is a script that has since been cut into libraries. */
    isCutUp: boolean;
  };
}

export interface UsableOverride extends Override {
  builtIn: Template;
  /** Today's template with the user's changes. Only an override from the first release is usable without. */
  merged?: Template;
}

export function isOutOfDate({ template, builtIn, base }: Override): boolean {
  return template.name !== builtIn?.name || base !== builtIn.text;
}

export function isEdited({ template, base }: Override): boolean {
  return template.text !== base;
}
