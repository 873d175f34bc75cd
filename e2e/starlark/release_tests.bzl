"""Tests of reading and stamping a MODULE.bazel."""

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/release_test:module_file.bzl", "read_module", "upgrade_dependency")
load(":cases.bzl", "table_test")

def _read(text):
    module = read_module(text, "9")
    return [module.name, module.version, module.text if module.text != text else "unchanged"]

module_file_test = table_test(_read, [
    ("module(name = 'a', version = \"1.0\")", ["a", "1.0", "unchanged"]),
    ("module(name = 'a', version = '')\nx(version = '')", ["a", "9", "module(name = 'a', version = \"9\")\nx(version = '')"]),
    ("module (\r\n  name = 'a',  # version = '1')\r\n)", ["a", "9", "module (version = \"9\", \r\n  name = 'a',  # version = '1')\r\n)"]),
    ("'''a\\''' module(name = 'b')'''\nmodule(repo_name = 'c', l = ['1', '2'], name = 'a', version = '2')", ["a", "2", "unchanged"]),
    ("V = '3'\nN = 'a' + 'b'\nmodule(name = N, version = V)", [None, "3", "unchanged"]),
    ("module(name = 'a', version = '.'.join(['1', '2']))", ["a", "9", "module(name = 'a', version = \"9\")"]),
    ("module(name = 'a', version = '0.0.0')", ["a", "9", "module(name = 'a', version = \"9\")"]),
    ("go.module(name = 'a')", ["", "9", "unchanged"]),
])

def _upgrade(text):
    upgraded = upgrade_dependency(text, "a", "9")
    return upgraded and [upgraded.asked_for, upgraded.text]

upgrade_dependency_test = table_test(_upgrade, [
    ("bazel_dep(name = 'b', version = '1')\nbazel_dep(version = '2', name = 'a')", ["2", "bazel_dep(name = 'b', version = '1')\nbazel_dep(version = \"9\", name = 'a')"]),
    ("bazel_dep(name = 'a')", ["", "bazel_dep(version = \"9\", name = 'a')"]),
    ("bazel_dep(name = 'a', version = '9')", None),
    ("# bazel_dep(name = 'a')", None),
])
