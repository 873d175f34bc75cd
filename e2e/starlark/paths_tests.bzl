"""Tests of paths and glob patterns."""

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/integration_tests/declare:copy_plan.bzl", "copy_plan")

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/local_patched_repository:own_files.bzl", "name_in_other_case")

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/shared:globs.bzl", "globs")

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/shared:relative_paths.bzl", "relative_paths")
load(":cases.bzl", "table_test")

globs_test = table_test(lambda pattern, path: globs.covers(globs.start([pattern]), path), [
    ("docs/**", "docs", True),
    ("docs/**", "docs/a/b.md", True),
    ("docs/**", "src/docs", False),
    ("**/.git", ".git", True),
    ("**/.git", "a/b/.git", True),
    ("**/.git", "a/.github", False),
    ("*.log", "a/b.log", False),
    ("a/**/b*c*d", "a/x/y/bzczd", True),
    ("ab*ba", "aba", False),
])

normalize_test = table_test(relative_paths.normalize, [
    (".", ""),
    ("./a//b/", "a/b"),
    ("a/../b", "b"),
    ("a/../..", None),
    ("/a", None),
])

copy_plan_test = table_test(copy_plan, [
    (["r/a/1", "r/a/b/2"], [], ["r"]),
    (["r/a/1", "r/b/2", "r/3", "r/a/c/4"], ["r/a/runner", "r/3"], ["r/b", "r/3", "r/a/1", "r/a/c"]),
])

def _other_case(name, names, ignores_case):
    """Stands in for a disk, as Linux has none at hand that ignores case."""
    folder = struct(readdir = lambda watch: [struct(basename = each) for each in names])
    exists = name.lower() in [each.lower() for each in names] if ignores_case else name in names
    return name_in_other_case(struct(basename = name, dirname = folder, exists = exists))

other_case_test = table_test(_other_case, [
    ("BUILD", ["src", "build"], True, "build"),
    ("BUILD", ["BUILD"], True, None),
    ("BUILD", ["src"], True, None),
    ("BUILD", ["build"], False, None),
    ("BUILD", ["build", "BUILD"], False, None),
])
