/**
 * Fits a macro's or struct's template to what its signature has gained since the release. Each new parameter either
 * reaches the function that today's template gives it to, or fails the call that sets it. Every line keeps its number.
 */
import { functionsOf } from "../../render/declarations.js";
import { starlark } from "../../render/quote.js";
import type { Template } from "../../spec/templates.js";
import type { Attr, Macro, Struct } from "../../spec/types.js";
import type { ReleasedTemplate } from "./released.js";
import { calleeAt, codeOf } from "./vocabulary.js";

export interface Fitting {
  /** Today's. */
  definition: Macro | Struct;
  released: ReleasedTemplate;
  builtInText: string;
  text: string;
  /** The texts of its partials. */
  included: string;
  /** Whether `text` was written for the release. */
  isReleased: boolean;
  /** Whether what it calls is the release's too. */
  isCutOff: boolean;
  /** The file to name in a failure. */
  cause: string;
}

export interface Fitted {
  definition: Macro | Struct;
  text: string;
  /** What `text` includes now. */
  partials: Template[];
  /** What cannot be used, named as in `defaults`: `macro.parameter`, `struct.function` and so on. */
  refused: string[];
}

/** `named`: the text passes it on as it is. `moved`: into `**kwargs`. `removed`: from the signature. */
type Fate = "named" | "moved" | "refused" | "removed";

const helperCall = (helper: string, name: string) =>
  new RegExp(`(\\{\\{~?\\s*${helper}\\s+["']${name}["'])([^}]*\\}\\})`, "g");

export function refusal(subject: string, cause: string): string {
  const message = `${subject} is not available, because of ${cause} in this ruleset's spec. \`rulegen generate\` says how to mend that.`;
  return `fail(${starlark(message)})`.replaceAll("{{", "\\{{");
}

export function fitNewParameters(fitting: Fitting): Fitted {
  const { released, included, isCutOff, cause } = fitting;
  const definition = structuredClone(fitting.definition);
  const fitted: Fitted = { definition, text: fitting.text, partials: [], refused: [] };
  const releasedFunctions = functionsOf(released.definition ?? definition);
  // Such a loop writes every function, with every parameter.
  if (fitting.text.includes("(functionsOf ")) return fitted;
  const all = `${fitting.text}\n${included}`;

  for (const name of functionsOf(definition).keys()) {
    const signature = definition.kind === "macro" ? definition : (definition.functions?.[name] ?? {});
    const owner = definition.kind === "macro" ? name : `${definition.name}.${name}`;
    const before = releasedFunctions.get(name)?.signature.attrs;
    if (!releasedFunctions.has(name)) {
      if (helperCall("def", name).test(all) || all.includes(`_${name}_impl`)) continue;
      fitted.text += `\n{{def "${name}"}}\n    ${refusal(owner, cause)}\n`;
      fitted.refused.push(owner);
      continue;
    }

    const prelude: string[] = [];
    const attrs: Record<string, Attr> = {};
    for (const [parameter, attr] of Object.entries(signature.attrs ?? {})) {
      const known = before?.[parameter];
      const fate = known ? "named" : fateOf(parameter, name, fitting);
      if (fate !== "removed") attrs[parameter] = known && isCutOff ? known : attr;
      if (fate === "named" || fate === "removed") continue;
      fitted.text = fitted.text.replace(helperCall("forward", name), `$1 "${parameter}"$2`);
      if (fate === "moved") {
        const move = `kwargs[${starlark(parameter)}] = ${parameter}`;
        prelude.push(...(definition.kind === "struct" ? [`if ${parameter} != None:`, `    ${move}`] : [move]));
        continue;
      }
      const unset = starlark([...new Set([null, attr.default ?? null])]).replaceAll("{{", "\\{{");
      prelude.push(`if ${parameter} not in ${unset}:`, `    ${refusal(`${owner}'s ${parameter}`, cause)}`);
      fitted.refused.push(`${owner}.${parameter}`);
    }
    signature.attrs &&= attrs;
    if (prelude.length === 0) continue;
    const partial = `upgrade/${owner}`;
    const text = prelude.map((line) => `\n    ${line}`).join("");
    fitted.partials.push({ name: `${partial}.hbs`, file: cause, text });
    fitted.text = fitted.text.replace(helperCall("def", name), `$&{{> ${partial}}}`);
  }

  if (definition.kind === "struct" && definition.constants) {
    const constants = Object.entries(definition.constants);
    const known = released.definition?.kind === "struct" ? (released.definition.constants ?? {}) : {};
    const isDefined = ([name]: [string, string]) => Object.hasOwn(known, name) || all.includes(`_${name}`);
    definition.constants = Object.fromEntries(constants.filter(isDefined));
    fitted.refused.push(
      ...constants.filter((entry) => !isDefined(entry)).map(([name]) => `${definition.name}.${name}`),
    );
  }
  return fitted;
}

/** In the release, a parameter that is named today came in `**kwargs`, where a template may look for it. */
export function looksInKwargs(code: string, parameter: string): boolean {
  return new RegExp(`kwargs\\W+(\\w+\\()?["']${parameter}["']`).test(code);
}

function fateOf(parameter: string, name: string, fitting: Fitting): Fate {
  const { text, builtInText, released, isReleased, isCutOff } = fitting;
  const body = bodyOf(name, text);
  const code = body ?? codeOf(`${text}\n${fitting.included}`);
  const forward = helperCall("forward", name);
  if (isReleased) {
    if (released.passesOn?.includes(parameter) || looksInKwargs(code, parameter)) return "removed";
  } else if (new RegExp(`\\b${parameter}\\b`).test(code) || (!isCutOff && code.search(forward) >= 0)) {
    return "named";
  }

  const receiver = isCutOff ? undefined : receiverOf(parameter, name, builtInText);
  const reaches = (pattern: RegExp) =>
    receiver !== undefined && [...code.matchAll(pattern)].some(({ index }) => calleeAt(code, index) === receiver);
  // A step records its arguments, and one that is not set must stay out of that record.
  const isRecord = fitting.definition.kind === "struct" && fitting.definition.functions?.[name]?.kwargs !== undefined;
  if (reaches(forward)) return isRecord ? "moved" : "named";
  // Without `{{def}}`, the generated function gives every parameter to `_NAME_impl`, whose `**kwargs` takes the rest.
  const isPassedOn = reaches(/\*\*kwargs\b/g);
  if (body === undefined) return isPassedOn && !isRecord ? "named" : "removed";
  return isPassedOn ? "moved" : "refused";
}

/** The function that today's template hands a parameter to, unchanged. */
function receiverOf(parameter: string, name: string, builtInText: string): string | undefined {
  const body = bodyOf(name, builtInText.replaceAll(/ this}}/g, ` "${name}"}}`)) ?? "";
  const forward = [...body.matchAll(helperCall("forward", name))].find(([call]) => !call.includes(`"${parameter}"`));
  const handed = forward ?? new RegExp(`\\b${parameter} = ${parameter}\\s*[,)]`).exec(body);
  return handed ? calleeAt(body, handed.index) : undefined;
}

/** The code from a function's `{{def}}` to whatever starts next at the margin. */
function bodyOf(name: string, text: string): string | undefined {
  const code = codeOf(text);
  const start = code.search(helperCall("def", name));
  return start < 0 ? undefined : code.slice(start).split(/\n(?=\w|\{\{~?\s*def\s)/)[0];
}
