# Run `rulegen generate` in this folder. Every key is optional.

# What users write in `bazel_dep`. To release on GitHub, add `repository: OWNER/REPO`.
module:
  name: my_testing
  version: "0.1.0"

# Default: all features. What the chosen ones need comes along.
# features: [integration_tests, source_tree]

# New defaults for every kind of test.
test_defaults:
  timeout: moderate

# A new default for any attribute of one rule.
# defaults:
#   bazel_example_tests: { suite: true }

# Hosts that serve Bazel as BASE/VERSION/FILE, tried before the official one.
# downloads:
#   mirrors: [https://mirror.example.com/bazel]

# Your own templates, and overrides of the built-in ones (see `rulegen eject`).
templates: ./templates

# Your own rules are exported from //:defs.bzl.
rules:
  - kind: repository_rule
    name: greeting_repository
    doc: Writes a greeting.
    attrs:
      who: { type: string, doc: Whom to greet., default: world }
    implementation: greeting.bzl.hbs
