// A custom edition: the integration tests under another name, and a repository rule of its own.
import { attr, defineRuleset, macro, repositoryRule } from "bazel-rulegen";

const localPythonRuntime = repositoryRule({
  name: "local_python_runtime",
  doc: `Makes a toolchain from a Python that is installed on this machine.

Register \`@NAME//:toolchain\`. \`@NAME//:headers\` is a \`cc_library\` for \`Python.h\`, and \`@NAME//:libpython\` also links
the interpreter's library.`,
  example: `local_python_runtime(name = "python", interpreter = "python3", on_failure = "warn")
register_toolchains("@python//:toolchain")`,
  attrs: {
    interpreter: attr.string({
      doc: "A name to find on the PATH, or a path: absolute, or relative to the workspace root.",
      default: "python3",
    }),
    on_failure: attr.string({
      doc: "What to do without a usable interpreter. `skip` and `warn` give a toolchain that is never chosen.",
      default: "fail",
      values: ["skip", "warn", "fail"],
    }),
  },
  configure: true,
  implementation: "local_python_runtime.bzl.hbs",
});

const pythonRuntimeTargets = macro({
  name: "python_runtime_targets",
  doc: "Declares the targets of a `local_python_runtime` repository.",
  attrs: {
    interpreter: attr.string({ doc: "Its absolute path. Without one, every target is incompatible." }),
    version: attr.string({ doc: "Such as `3.11.7`." }),
    library: attr.label({ doc: "The shared or static library, if this Python has one." }),
  },
  implementation: "python_runtime_targets.bzl.hbs",
});

export default defineRuleset({
  module: { name: "acme_testing", version: "2.1.0" },
  features: ["integration_tests", "workspace_support"],
  defaults: { bazel_integration_test: { timeout: "moderate", tags: ["acme"] } },
  dependencies: { platforms: "0.0.10", rules_cc: "0.0.11", rules_python: "0.22.1" },
  templates: "./templates",
  rules: [localPythonRuntime, pythonRuntimeTargets],
});
