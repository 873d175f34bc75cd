"""Tests of the code that reads recordings, and finds them in a module file."""

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/integration_testing_archives:json_mistake.bzl", "json_mistake")

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/integration_testing_archives:recorded_files.bzl", "files_after")

# buildifier: disable=bzl-visibility
load("@rules_bazel_integration_test//bazel_integration_test/private/integration_testing_archives:recording.bzl", "parse_recording")
load(":cases.bzl", "table_test")

_SHA = "ab" * 32

_TEXT = """{
  "formatVersion": 1,
  "downloads": [
    {"urls": ["https://a/x", "https://b/x"], "sha256": "%s"}
  ],
  "lockFileVersions": {"7.7.1": 13},
  "registryFiles": {
    "https://r/bazel_registry.json": "not found"
  },
  "yankedVersions": {"m@1": "two\\nlines"}
}
""" % _SHA

_FACTS = ["download sha256/%s https://a/x https://b/x" % _SHA, "registry - https://r/bazel_registry.json", "yanked m@1 \"two\\nlines\"", "lock 7.7.1 13"]

def _read(text):
    recording = parse_recording(text)
    return recording.problem or recording.facts

def _wide(text):
    return "\000".join(text.elems())

recording_test = table_test(_read, [
    (_TEXT, _FACTS),
    ("\357\273\277" + _TEXT.replace("\n", "\r\n"), _FACTS),
    ("\377\376" + _wide(_TEXT) + "\000", _FACTS),
    ("\376\377\000" + _wide(_TEXT), _FACTS),
    (_wide(_TEXT) + "\000", _FACTS),
    (_TEXT.replace(_SHA, _SHA.upper()).replace("\"urls\"", "\"later\": 1, \"urls\""), _FACTS),
    ("", []),
    ("\357\273\277\r\n", []),
    ("\377\376\r\000\n\000", []),
    ("{}", []),
    ("{\"formatVersion\": 1}", []),
    ("\377\376{\000\351\000", "1: the file is UTF-16, and not plain ASCII. Save it as UTF-8."),
    (_TEXT.replace("  ],", "=======\n  ],"), "5: the file has the marks of a merge conflict."),
    (_TEXT.replace("13},", "13}"), "7: this is not JSON, or is cut off."),
    ("[]", "1: the file has no \"formatVersion\": 1, so it is no recording."),
    (_TEXT.replace(": 1,", ": 2,"), "2: formatVersion 2 is later than 1, which this ruleset reads. Upgrade the ruleset."),
    (_TEXT.replace(_SHA, "xyz"), "4: https://a/x has the malformed checksum \"xyz\". A sha256 has 64 hex digits."),
    (_TEXT.replace("not found", "00"), "8: https://r/bazel_registry.json has the malformed checksum \"00\". A sha256 has 64 hex digits."),
    (_TEXT.replace("sha256", "md5"), "4: https://a/x needs one checksum, such as \"sha256\", and has 0."),
    (_TEXT.replace("https://b/x", "https://b/ x"), "4: \"https://b/ x\" is no http or https URL."),
    (_TEXT.replace("\"urls\"", "\"url\""), "3: a download has no list of \"urls\"."),
    (_TEXT.replace("{\"7.7.1\": 13}", "[]"), "6: \"lockFileVersions\" must be an object."),
    (_TEXT.replace("13", "\"13\""), "6: each entry of \"lockFileVersions\" must be a version and a number."),
])

large_recording_test = table_test(lambda size: _read(" " * size), [
    (8 << 20, []),
    ((8 << 20) + 1, "1: the file is larger than the limit of 8 MB. Split the tests between two repositories."),
])

json_mistake_test = table_test(json_mistake, [
    ("{\n\"a\": [1, {}, [], \"]\\\"\"],\n}\n\n", 3),
    ("{\n\"a\": \"open\n}", 2),
    ("{\n\"a\" 1\n}", 2),
    ("[\n1\n}\n]", 3),
    ("{}\n{}\n{}", 2),
    ("{\n\"a\": nul\n}", 2),
    ("{\n\"a\": [\n1,\n", 3),
])

module_labels_test = table_test(lambda text: files_after(text, "recorded="), [
    ("a(\n  recorded = \"//t:d.json\",  # recorded = \"//:no\"\n)\nb(recorded =\n':e.json')", ["t/d.json", "e.json"]),
    ("a(recorded = \"@//:d.json\")\na(recorded = \"@other//:d.json\")\na(recorded = FILE)", ["d.json"]),
])
