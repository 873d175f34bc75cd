import type { Finding } from "../../spec/source.js";
import { show } from "../../spec/suggest.js";
import type { RulesetSpec } from "../../spec/types.js";

/** Reports and removes the defaults that could have no effect. `refused` gives the cause for each such name. */
export function withoutRefused(
  defaults: RulesetSpec["defaults"],
  refused: ReadonlyMap<string, string>,
  findings: Finding[],
): RulesetSpec["defaults"] {
  const isUsable = (...path: string[]) => {
    const cause = refused.get(path.join("."));
    const message = `${show(path.at(-1))} cannot be used, because of ${cause}`;
    const fix = "Remove this default, or do as the warning about that says.";
    if (cause) findings.push({ path: ["defaults", ...path], key: true, message, fix });
    return !cause;
  };
  return Object.fromEntries(
    Object.entries(defaults ?? {})
      .filter(([owner]) => isUsable(owner))
      .map(([owner, values]) => [
        owner,
        Object.fromEntries(Object.entries(values).filter(([name]) => isUsable(owner, name))),
      ]),
  );
}
