/** A rule whose tool can run as a persistent worker. */
import type { Files } from "./files.js";

/** `copy` has the mnemonic Copy. As a worker, its tool writes what `asWorker` prints, where `first` is its first input. */
export function workerFiles(asWorker = 'cat "$input"'): Files {
  return {
    "copy.sh": `
      #!/usr/bin/env bash
      if [[ $1 != --persistent_worker ]]; then
        { read -r input && read -r output; } <"\${1#@}"
        exec cp "$input" "$output"
      fi
      pattern='"arguments": *\\["([^"]*)", *"([^"]*)"'
      while read -r -d ']' request; do
        [[ $request =~ $pattern ]] || continue
        input=\${BASH_REMATCH[1]}
        first=\${first-$(<"$input")}
        ${asWorker} >"\${BASH_REMATCH[2]}"
        echo '{"exitCode": 0}'
      done
    `,
    "copy.bzl": `
      def _impl(ctx):
          out = ctx.actions.declare_file(ctx.label.name + ".copy")
          args = ctx.actions.args().add(ctx.file.src).add(out).use_param_file("@%s", use_always = True)
          requirements = {"requires-worker-protocol": "json", "supports-workers": "1"}
          ctx.actions.run(executable = ctx.file._tool, arguments = [args], inputs = [ctx.file.src], outputs = [out], mnemonic = "Copy", execution_requirements = requirements)
          return [DefaultInfo(files = depset([out]))]

      copy = rule(_impl, attrs = {"src": attr.label(allow_single_file = True), "_tool": attr.label(default = "copy.sh", allow_single_file = True)})
    `,
  };
}
