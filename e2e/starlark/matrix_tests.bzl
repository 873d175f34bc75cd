"""Tests of version conditions, and of finding examples."""

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/example_tests:find_examples.bzl", "find_examples")

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/integration_tests/settings:version_conditions.bzl", "version_conditions")
load(":cases.bzl", "table_test")

def _decide(condition, version):
    parsed = version_conditions.parse(condition)
    return version_conditions.decide(parsed, version) if parsed else "malformed"

conditions_test = table_test(_decide, [
    (">=7.4 <9", "7.7.1", True),
    (">= 7.4, < 9", "7.3.2", False),
    ("<9", "9.0.0rc1", False),
    ("!=8", "8.0.0-pre.20240101.1", False),
    ("<=7", "7.7.1", True),
    (">7", "7.7.1", False),
    (">=7.9", "7.10.0", True),
    ("7", "7.7.1", True),
    (">=8", "7.x", None),
    (">=8", "@@//:.bazelversion", None),
    ("7.x", "7.x", True),
    ("7.x", "7.7.1", False),
    ("//:.bazelversion", "@@//:.bazelversion", True),
    (">=8.x", "8.0.0", "malformed"),
    ("=>8", "8.0.0", "malformed"),
    (">=", "8.0.0", "malformed"),
    ("", "8.0.0", "malformed"),
    (8, "8.0.0", "malformed"),
])

def _examples(workspaces, under):
    return {path: [found.name] + found.inner for path, found in find_examples(workspaces, under).items()}

examples_test = table_test(_examples, [
    (["", "e/a", "e/a-b", "e/a/x", "e/g/b c", "ex/z"], "e", {"e/a": ["a", "e/a/x"], "e/a-b": ["a-b"], "e/g/b c": ["g_b_c"]}),
    (["", "e/smoke", "e/smoke/x"], "e/smoke", {"e/smoke": ["smoke", "e/smoke/x"]}),
    (["", "a"], "", {"a": ["a"]}),
    ([""], "", {}),
])
