/** Whether an `_impl` takes the arguments that it is called with. */
import type { Objection } from "../../spec/names.js";
import { nearest } from "../../spec/suggest.js";
import type { FunctionSignature } from "../../spec/types.js";
import type { Parameter } from "../../starlark/syntax.js";

const isNamed = ({ takes }: Parameter) => takes === "either" || takes === "keyword";
const isRequired = (parameter: Parameter) => isNamed(parameter) && !parameter.default;

/** Bazel passes the context, by position, and nothing else. */
export function checkTakesContext(symbol: string, parameters: readonly Parameter[], usual: string): Objection {
  const [first, ...rest] = parameters;
  const fix = `Write def ${symbol}(${usual}): Bazel calls it with the context alone.`;
  if (first?.takes !== "either" && first?.takes !== "*") return { message: `${symbol} takes no context`, fix };
  const extra = rest.find(isRequired);
  return extra && { message: `${symbol} requires the parameter "${extra.name}", which it never gets`, fix };
}

/** The generated function passes each of its arguments by keyword. */
export function checkTakesKeywords(
  symbol: string,
  parameters: readonly Parameter[],
  { attrs = {}, kwargs }: FunctionSignature,
): Objection {
  const passed = Object.keys(attrs);
  const named = parameters.filter(isNamed);
  const takesAny = parameters.some(({ takes }) => takes === "**");
  const untaken = passed.filter((name) => !named.some((parameter) => parameter.name === name));
  const extras = named.filter(({ name }) => !passed.includes(name));
  const signature = `def ${symbol}(${[...passed, ...(kwargs === undefined ? [] : ["**kwargs"])].join(", ")})`;
  const write = `Write ${signature}, or change the spec.`;

  // With `kwargs`, the caller may supply a parameter that the spec does not name.
  const unfed = kwargs === undefined || (!takesAny && untaken.length > 0) ? extras.find(isRequired) : undefined;
  if (unfed) {
    const meant = nearest(unfed.name, untaken);
    const message = `${symbol} requires the parameter "${unfed.name}", which the spec does not declare`;
    return { message, fix: meant ? `Did you mean "${meant}"? ${write}` : write };
  }
  if (takesAny) return undefined;
  if (untaken.length > 0) return { message: `${symbol} lacks the parameter "${untaken[0]}"`, fix: write };
  if (kwargs !== undefined && extras.length === 0) return { message: `${symbol} lacks **kwargs`, fix: write };
  return undefined;
}
