"""Tests of the code that reads patches, checksums and command lines."""

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/integration_testing_archives:checksums.bzl", "parse_checksum")

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/local_patched_repository:unified_diff.bzl", "unified_diff")

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/shared:shell_words.bzl", "shell_words")
load(":cases.bzl", "table_test")

_EMPTY_SHA256 = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"

checksums_test = table_test(lambda text: getattr(parse_checksum(text), "key", None), [
    (" " + _EMPTY_SHA256.upper(), "sha256/" + _EMPTY_SHA256),
    ("sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=", "sha256/" + _EMPTY_SHA256),
    ("sha512-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=", None),
    (_EMPTY_SHA256[1:], None),
    ("", None),
])

split_test = table_test(shell_words.split, [
    ("build  --define=\"a b\" //...", ["build", "--define=a b", "//..."]),
    ("'$x' `y` \"\\$\\n\" a\\ b '' *", ["$x", "`y`", "$\\n", "a b", "", "*"]),
    ("a 'b", None),
])

def _names(text):
    parsed = unified_diff.parse(text)
    return parsed.error or [(section.old, section.new) for section in parsed.sections]

patch_names_test = table_test(_names, [
    ("Subject: x\n---\n f | 1\n--- a/f\t2020-01-01\n+++ b/f\n@@ -1 +1 @@\n--- x\n+++ y\n-- \n2.39\n", [("a/f", "b/f")]),
    ("diff --git a/a b b/a b\nold mode 100644\nnew mode 100755\n", [("a/a b", "b/a b")]),
    ("diff --git \"a/\\303\\251\" \"b/\\303\\251\"\nnew file mode 100644\n", [(None, "b/é")]),
    ("diff --git a/x b/longer\nsimilarity index 100%\nrename from x\nrename to longer\n", [("a/x", "b/longer")]),
    ("diff --git c/s/x i/s/y\nrename from s/x\nrename to s/y\n", [("a/s/x", "b/s/y")]),
    ("diff --git s/x s/y\nrename from s/x\nrename to s/y\n", [("s/x", "s/y")]),
    ("--- f\n+++ f\n@@ -1,2 +1,2 @@\n-a\n", "its last hunk is cut off"),
    ("just text\n", []),
])
