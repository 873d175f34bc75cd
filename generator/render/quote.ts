/** The one place where text becomes Starlark, shell or Markdown. */
import type { Value } from "../spec/types.js";

const ESCAPES: Record<string, string> = { "\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t" };

function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0);
  // Bazel reads source as bytes, so only ASCII has an escape that means the same character.
  return ESCAPES[character] ?? (code < 0x80 ? `\\${code.toString(8).padStart(3, "0")}` : character);
}

export function starlark(value: Value): string {
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value === "number") return String(value);
  if (typeof value === "string") return `"${value.replace(/[\\"\p{Cc}]/gu, escapeCharacter)}"`;
  if (Array.isArray(value)) return `[${value.map(starlark).join(", ")}]`;
  const entries = Object.entries(value).map(([key, entry]) => `${starlark(key)}: ${starlark(entry)}`);
  return `{${entries.join(", ")}}`;
}

/** A triple-quoted string whose lines after the first start with `indent`. */
export function docstring(text: string, indent = ""): string {
  const escaped = text.replace(/\\|"(?="|$)|[^\P{Cc}\n]/gu, escapeCharacter);
  if (!escaped.includes("\n")) return `"""${escaped}"""`;
  return `"""${escaped.replace(/\n(?=[^\n])/g, `\n${indent}`)}\n${indent}"""`;
}

/** One word for Bash. */
export function shell(text: string): string {
  if (text.includes("\0")) throw new Error("a shell word cannot hold a NUL character");
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** Prose in which only code spans are markup. */
export function markdown(text: string): string {
  return text
    .split(/(`[^`\n]+`)/)
    .map((part, index) => (index % 2 ? part : part.replace(/[\\`*_[\]<>&#~]/g, "\\$&")))
    .join("")
    .replace(/^(\s*\d*)([-+=]|(?<=\d)[.)])/gm, "$1\\$2");
}

export function markdownCode(text: string): string {
  const fence = "`".repeat(longestBacktickRun(text) + 1);
  const padding = /^`|`$/.test(text) ? " " : "";
  return fence + padding + text.replaceAll("\n", " ") + padding + fence;
}

export function markdownBlock(language: string, text: string): string {
  const fence = "`".repeat(Math.max(3, longestBacktickRun(text) + 1));
  return `${fence}${language}\n${text.trimEnd()}\n${fence}`;
}

/** Cells are Markdown already. */
export function markdownTable(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const row = (cells: readonly string[]) =>
    `| ${cells.map((cell) => cell.replace(/\s*\n\s*/g, " ").replaceAll("|", "\\|")).join(" | ")} |`;
  return [headings, headings.map(() => "---"), ...rows].map(row).join("\n");
}

function longestBacktickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}
