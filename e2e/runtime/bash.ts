import { join } from "node:path";
import { CHECKOUT, dedent } from "../harness/files.js";
import { type Options, run, succeeds } from "../harness/process.js";

export const RUNTIME = join(CHECKOUT, "rules_out/bazel_integration_test/private/integration_tests/runtime");

/** Runs `code` after sourcing those libraries, under the run time's shell options, and returns what it printed. */
export async function inBash(
  libraries: string[],
  code: string,
  args: string[] = [],
  options?: Options,
): Promise<string> {
  const sources = libraries.map((name) => `source "$0/${name}.sh"\n`).join("");
  const script = `set -eo pipefail\nshopt -s dotglob nullglob\n${sources}${dedent(code)}`;
  return (await succeeds(run("bash", ["-c", script, RUNTIME, ...args], options))).stdout;
}

/** The same, where `code` leaves its result in the array `name`. */
export async function arrayFrom(
  name: string,
  libraries: string[],
  code: string,
  args: string[] = [],
  options?: Options,
) {
  const print = `for element in "\${${name}[@]}"; do printf '%s\\0' "$element"; done`;
  return (await inBash(libraries, `${dedent(code)}\n${print}`, args, options)).split("\0").slice(0, -1);
}
