import type { Location, Problem } from "../errors.js";

export type SpecPath = readonly (string | number)[];

/** A mistake at a path in the spec. With `key`, it is the key that is wrong, not its value. */
export interface Finding {
  path: SpecPath;
  key?: boolean;
  message: string;
  fix: string;
}

/** A spec as it was loaded, not yet validated. */
export interface SpecSource {
  value: unknown;
  /** What relative paths in the spec start from. */
  folder: string;
  /** Mistakes found in loading that did not prevent it. */
  problems: Problem[];
  /** What is allowed, but probably not meant. */
  warnings?: Problem[];
  locate(path: SpecPath, key?: boolean): Location | undefined;
}

export const LIMITS = { fileBytes: 2 * 1024 * 1024, nesting: 32, aliases: 1000, values: 500_000, findings: 1000 };

/** Nobody reads further, and finding each one's line takes time. */
export function firstFindings(findings: readonly Finding[]): Finding[] {
  return findings.slice(0, LIMITS.findings);
}

export function formatPath(path: SpecPath): string {
  return path.map((part, index) => (typeof part === "number" ? `[${part}]` : index ? `.${part}` : part)).join("");
}

export function toProblem(source: SpecSource, { path, key, message, fix }: Finding): Problem {
  const subject = formatPath(key ? path.slice(0, -1) : path);
  return { location: source.locate(path, key), message: subject ? `${subject}: ${message}` : message, fix };
}
