import { UsageError } from "../errors.js";
import { findSpec } from "../spec/load.js";

/** An option that takes text. An empty value is most often an unset shell variable. */
export function textOption(name: string, describe: string) {
  const coerce = (value: string | false) => {
    if (!value) throw new UsageError(`--${name} needs a value.`);
    return value;
  };
  return { type: "string", requiresArg: true, describe, coerce } as const;
}

export const specOption = {
  ...textOption("spec", "The spec file"),
  defaultDescription: "ruleset.spec.{ts,yaml,yml,json}, else the default ruleset",
} as const;

export const outOption = { ...textOption("out", "The ruleset's folder"), default: "rules_out" } as const;

export const NO_SPEC = "There is no ruleset.spec.* here, so this is the default ruleset.";

export function chooseSpec(spec: string | undefined): string | undefined {
  return spec ?? findSpec(".");
}
