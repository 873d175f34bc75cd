import { attr, moduleExtension, repositoryRule, rule, struct } from "../spec/builders.js";
import type { FunctionSignature } from "../spec/types.js";
import { type Feature, member, privateFiles, REPO_DEFS } from "./feature.js";

export const BAZELISK_VERSION = "1.28.1";

const current = attr.bool({
  doc: "Makes this `versions.current`. Without one, it is the root module's first version file, else its first `download`, else its first `local`.",
  default: false,
});
const prewarm = attr.bool({
  doc: "Builds a class-data archive at fetch time, which makes each later start faster.",
  default: false,
});
const sha256 = attr.string_dict({
  doc: "The binary's SHA-256 for each platform, such as `linux-x86_64` or `darwin-arm64`.",
});
const download = {
  version: attr.string({
    doc: `Anything that Bazelisk takes: \`9.0.0\`, \`8.0.0rc2\`, \`latest\`, \`latest-1\`, \`7.x\`, \`7.*\`, \`last_rc\`,
\`last_green\`, \`rolling\`, a pre-release, a commit, \`FORK/VERSION\` or an absolute path. \`outer\` is the
version of the Bazel that runs the outer build.`,
  }),
  version_file: attr.label({ doc: "A file whose first non-empty line is the version.", allow_single_file: true }),
  sha256,
  prewarm,
};
const local = {
  path: attr.string({ doc: "The executable: absolute, or relative to the root workspace.", mandatory: true }),
  prewarm,
};
const bazelisk = { version: attr.string({ doc: "A Bazelisk release.", default: BAZELISK_VERSION }), sha256 };

const extension = moduleExtension({
  name: "bazel_binaries",
  doc: `Declares the Bazel versions that tests can use.

The outer Bazel downloads a version when a requested test needs it, and verifies it against \`sha256\` or else the
published checksum. \`@bazel_binaries//:defs.bzl\` exports \`bazel_binaries\`, with \`label(version)\` and
\`versions.current\`, \`versions.other\` and \`versions.all\`.`,
  example: `bazel_binaries.download(version_file = "//:.bazelversion")
bazel_binaries.download(version = "7.x")
use_repo(bazel_binaries, "bazel_binaries")`,
  tags: {
    download: { doc: "A Bazel to download. Give `version` or `version_file`.", attrs: { ...download, current } },
    local: {
      doc: "A Bazel on this machine.",
      attrs: { name: attr.string({ doc: "Serves as its version.", default: "local" }), ...local, current },
    },
    bazelisk: { doc: "Chooses `@bazel_binaries_bazelisk//:bazelisk`, which no test needs.", attrs: bazelisk },
  },
  implementation: "bazel_binaries/extension.bzl.hbs",
});

const implementation = (name: string) => ({ name, implementation: `bazel_binaries/${name}.bzl.hbs` });

const INTERNAL = [
  repositoryRule({ ...implementation("downloaded_bazel"), doc: "Downloads and verifies one Bazel.", attrs: download }),
  repositoryRule({ ...implementation("local_bazel"), doc: "Offers a Bazel on this machine.", attrs: local }),
  repositoryRule({ ...implementation("downloaded_bazelisk"), doc: "Downloads Bazelisk.", attrs: bazelisk }),
  repositoryRule({
    ...implementation("outer_version"),
    doc: "Holds the version of the running Bazel.",
    // Bazel records no dependency on its own version. Another version is another server, which fetches this again.
    local: true,
  }),
  repositoryRule({
    ...implementation("binaries_hub"),
    doc: "Knows every declared version, and fetches none.",
    attrs: {
      current: attr.string(),
      repositories: attr.string_dict({ doc: "Each version's repository, in the order of `versions.all`." }),
    },
  }),
  rule({
    ...implementation("bazel_executable"),
    doc: "A Bazel binary as a target.",
    executable: true,
    attrs: {
      binary: attr.label({ mandatory: true, allow_single_file: true }),
      shortcuts: attr.label({ doc: "Lists what was prepared beside it at fetch time.", allow_single_file: true }),
      version: attr.string({ doc: "What it reported at fetch time." }),
    },
  }),
  rule({
    ...implementation("declared_versions"),
    doc: "Carries the declared versions to the tests.",
    attrs: { versions: attr.string_list() },
  }),
];

export const version = attr.string({ doc: "A Bazel version, or the label of a version file.", mandatory: true });

export function ofVersion(doc: string, returns: string): FunctionSignature {
  return { doc, attrs: { version }, returns };
}

/** In both `no_deps_utils` and `integration_test_utils`. */
export const VERSION_FUNCTIONS = {
  bazel_binary_repo_name: ofVersion("Names a version's repository.", "`build_bazel_bazel_SUFFIX`."),
  is_version_file: ofVersion("Tells a version file from a version.", "Whether it contains `//`."),
  semantic_version_to_name: ofVersion("Makes a version fit for a name.", "The version with `_` for each dot."),
};

const noDepsUtils = struct({
  ...implementation("no_deps_utils"),
  doc: "Helpers for version names that can be loaded before any dependency is declared.",
  functions: {
    bazel_binary_label: {
      doc: "Finds the binary in a repository.",
      attrs: { repo_name: attr.string({ doc: "A version's repository.", mandatory: true }) },
      returns: "`@REPO_NAME//:bazel_binary`.",
    },
    bazel_binary_label_from_version: ofVersion("Finds a version's binary.", "Its label, as a string."),
    format_version_for_label: ofVersion(
      "Gives the suffix of a version's tests and repository.",
      "`9_0_0` for `9.0.0`, and `tools_.bazelversion` for `//tools:.bazelversion`.",
    ),
    normalize_version: ofVersion("Spells a version in one way.", "A file's canonical label, or the version unchanged."),
    ...VERSION_FUNCTIONS,
  },
});

export const bazelBinaries: Feature = {
  name: "bazel_binaries",
  needs: [],
  dependencies: [],
  members: [
    // Outside `private`, because the root package may not load from there.
    {
      definition: extension,
      path: "bazel_integration_test/bzlmod/bazel_binaries_extension.bzl",
      exportedFrom: ["extensions.bzl"],
    },
    member(noDepsUtils, REPO_DEFS),
    ...INTERNAL.map((definition) => member(definition)),
  ],
  files: privateFiles("bazel_binaries", [
    "binary_repository.bzl",
    "binary_targets.bzl",
    "declare_binaries.bzl",
    "fetched_version.bzl",
    "hub_api.bzl",
    "hub_targets.bzl",
    "release_listing.bzl",
    "release_urls.bzl",
    "specifiers.bzl",
    "verified_download.bzl",
    "version_names.bzl",
    "prepare_bazel.sh",
  ]),
};
