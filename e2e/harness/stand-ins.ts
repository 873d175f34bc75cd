/** Scripts in the place of a child Bazel. */
import { shell } from "../../generator/render/quote.js";
import type { Bazel } from "./bazels.js";
import { dedent } from "./files.js";

/**
 * For a test whose child need not be a Bazel. It reports `version` and prints its arguments. It fails for the target
 * `//:missing`, and in a workspace that has a file named `broken`.
 */
export function standInFor(version: string): string {
  return dedent(`
    #!/bin/sh
    if [ "$1" = --version ]; then echo "bazel ${version}"; exit; fi
    echo "got: $*"
    case " $* " in *" //:missing "*) exit 1 ;; esac
    [ ! -e broken ]
  `);
}

/** A real Bazel behind some Bash, which may end the script. */
export function behindScript({ path }: Bazel, code: string): string {
  return `#!/usr/bin/env bash\n${code}\nexec ${shell(path)} "$@"\n`;
}

/** A real Bazel under a version that cannot be had. */
export function posingAs(bazel: Bazel, version: string, code = ""): string {
  return behindScript(bazel, `if [[ $1 == --version ]]; then echo "bazel ${version}"; exit; fi\n${code}`);
}
