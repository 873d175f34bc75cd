import { join } from "node:path/posix";
import type { Problem } from "../errors.js";
import { blame } from "./blame.js";
import type { Draft } from "./files.js";
import { packageOf } from "./labels.js";

/** Each `.bzl` file gets a `bzl_library` of its own name. */
export function checkTargetNames(path: string, fragment: Draft, files: ReadonlyMap<string, Draft>): Problem[] {
  return fragment.content.split("\n").flatMap((line, index) => {
    const [, name] = /^[^#]*\bname *= *["']([^"']+)["']/.exec(line) ?? [];
    if (!name || !files.has(join(packageOf(path), `${name}.bzl`))) return [];
    const message = `"${name}" is also the name of the bzl_library for ${name}.bzl`;
    return [{ location: blame(path, fragment, index + 1), message, fix: "Rename the target or the file." }];
  });
}
