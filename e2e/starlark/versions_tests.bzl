"""Tests of version names, specifiers and download URLs."""

load("@rules_bazel_integration_test//bazel_integration_test:defs.bzl", "integration_test_utils")
load("@rules_bazel_integration_test//bazel_integration_test:repo_defs.bzl", "no_deps_utils")

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/bazel_binaries:release_urls.bzl", "release_urls")

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/bazel_binaries:specifiers.bzl", "specifiers")
load(":cases.bzl", "table_test")

_COMMIT = "0123456789" * 4

suffix_test = table_test(no_deps_utils.format_version_for_label, [
    ("7.7.1", "7_7_1"),
    ("7.x", "7_x"),
    ("7.*", "7_star"),
    ("last_green", "last_green"),
    ("7.0.0-pre.20230215.2", "7_0_0-pre_20230215_2"),
    ("acme/7.1.0", "acme_7_1_0"),
    ("//:.bazelversion", ".bazelversion"),
    ("@@//a/b:version.txt", "a_b_version.txt"),
])

utils_test = table_test(lambda actual: actual, [
    (integration_test_utils.DEFAULT_INTEGRATION_TEST_TAGS, ["exclusive", "manual"]),
    (integration_test_utils.PARALLEL_TAGS, ["manual", "cpu:2"]),
    (integration_test_utils.DEFAULT_BAZEL_CMDS, ["info", "test //..."]),
    (integration_test_utils.bazel_integration_test_name("t", "7.7.1"), "t_bazel_7_7_1"),
    (integration_test_utils.bazel_integration_test_names("t", ["7.x", "//:.bazelversion"]), ["t_bazel_7_x", "t_bazel_.bazelversion"]),
    (integration_test_utils.bazel_binary_label("7.7.1"), "@build_bazel_bazel_7_7_1//:bazel_binary"),
    (integration_test_utils.bazel_binary_repo_name("//:.bazelversion"), "build_bazel_bazel_.bazelversion"),
    (integration_test_utils.is_version_file("//:.bazelversion"), True),
    (integration_test_utils.is_version_file("acme/7.1.0"), False),
    (integration_test_utils.semantic_version_to_name("7.7.1"), "7_7_1"),
    (no_deps_utils.bazel_binary_label("mine"), "@mine//:bazel_binary"),
    (no_deps_utils.bazel_binary_label_from_version("7.x"), "@build_bazel_bazel_7_x//:bazel_binary"),
    (no_deps_utils.bazel_binary_repo_name("7.7.1"), "build_bazel_bazel_7_7_1"),
    (no_deps_utils.is_version_file("7.7.1"), False),
    (no_deps_utils.semantic_version_to_name("7.x"), "7_x"),
    (no_deps_utils.normalize_version("//:.bazelversion"), "@@//:.bazelversion"),
    (no_deps_utils.normalize_version("7.7.1"), "7.7.1"),
])

refused_specifiers_test = table_test(specifiers.parse, [
    (text, None)
    for text in ["", "7", "7.7", "v7.7.1", "7.7.1 ", "7.7.1rc", "latest-", "latest-x", "x.x", "a/b/7.7.1", "abc123", "7.7.1-a?b"]
])

order_test = table_test(specifiers.newest_first, [(
    ["7.9.0", "8.0.0rc2", "junk", "7.10.0", "8.0.0", "8.0.0-pre.20240101.2", "8.0.0rc10", "8.0.0-pre.20240101.10"],
    ["8.0.0", "8.0.0rc10", "8.0.0rc2", "8.0.0-pre.20240101.10", "8.0.0-pre.20240101.2", "7.10.0", "7.9.0"],
)])

def _url(os_name, architecture, version):
    return release_urls.official(None, version, release_urls.platform(os_name, architecture, version))

platforms_test = table_test(_url, [
    ("linux", "amd64", "7.7.1", "https://releases.bazel.build/7.7.1/release/bazel-7.7.1-linux-x86_64"),
    ("linux", "aarch64", "7.7.1", "https://releases.bazel.build/7.7.1/release/bazel-7.7.1-linux-arm64"),
    ("mac os x", "x86_64", "7.7.1", "https://releases.bazel.build/7.7.1/release/bazel-7.7.1-darwin-x86_64"),
    ("mac os x", "aarch64", "4.1.0", "https://releases.bazel.build/4.1.0/release/bazel-4.1.0-darwin-arm64"),
    ("mac os x", "aarch64", "4.0.0", "https://releases.bazel.build/4.0.0/release/bazel-4.0.0-darwin-x86_64"),
    ("windows 11", "amd64", "7.7.1", "https://releases.bazel.build/7.7.1/release/bazel-7.7.1-windows-x86_64.exe"),
    ("windows 11", "aarch64", "8.0.0rc2", "https://releases.bazel.build/8.0.0/rc2/bazel-8.0.0rc2-windows-arm64.exe"),
    ("mac os x", "aarch64", _COMMIT, "https://storage.googleapis.com/bazel-builds/artifacts/macos_arm64/{}/bazel".format(_COMMIT)),
])

format_url_test = table_test(release_urls.formatted, [
    ("file:///%o/%m/%v%e?%h&100%%v", "7.7.1", release_urls.platform("windows 11", "amd64"), "ab", "file:///windows/x86_64/7.7.1.exe?ab&100%v"),
])
