import { closest, distance } from "fastest-levenshtein";

const MOST_LISTED = 20;

/** The one of `choices` that `wrong` looks like a slip for. */
export function nearest(wrong: string, choices: readonly string[]): string | undefined {
  if (choices.length === 0) return undefined;
  const best = closest(wrong, choices);
  return distance(wrong.toLowerCase(), best.toLowerCase()) <= Math.max(2, wrong.length / 3) ? best : undefined;
}

/** Names the nearest of `known` when `wrong` looks like a slip, and otherwise lists them. */
export function suggest(wrong: string, known: Iterable<string>): string {
  const choices = [...known];
  if (choices.length === 0) return "Remove it: nothing is accepted here.";
  const meant = nearest(wrong, choices);
  if (meant !== undefined) return `Did you mean "${meant}"?`;
  return `Use one of: ${choices.slice(0, MOST_LISTED).join(", ")}${choices.length > MOST_LISTED ? ", ..." : "."}`;
}

const withBigInts = (_: string, value: unknown) => (typeof value === "bigint" ? `${value}n` : value);

/** A value as it appears in a message. */
export function show(value: unknown): string {
  const text =
    typeof value === "bigint" || typeof value === "number" ? String(value) : JSON.stringify(value, withBigInts);
  if (text === undefined) return `a value of type ${typeof value}`;
  return text.length > 80 ? `${text.slice(0, 77)}...` : text;
}
