import { attr, repositoryRule, rule } from "../spec/builders.js";
import { type Feature, member, privateFiles, REPO_DEFS } from "./feature.js";

const definition = repositoryRule({
  name: "integration_testing_archives",
  doc: `Downloads, through the outer Bazel, what a child Bazel would download.

A test with \`cache = "@NAME"\` then needs no network.`,
  example: `integration_testing_archives(
    name = "archives",
    lockfiles = ["//:examples/simple/MODULE.bazel.lock"],
)`,
  attrs: {
    content: attr.string_dict({ doc: "Each URL's checksum: SHA-256 in hex, or an SRI string." }),
    mirrors: attr.string_list_dict({ doc: "More URLs to try for a URL of `content` or of a lockfile." }),
    lockfiles: attr.label_list({
      doc: "`MODULE.bazel.lock` files from Bazel 7.2 or later. Adds their registry files, module archives and patches.",
      allow_files: true,
    }),
    include_modules: attr.string_list({
      doc: "Patterns such as `rules_*`. Only these modules' archives are taken from the lockfiles.",
      default: ["*"],
    }),
    exclude_modules: attr.string_list({ doc: "Patterns for modules that the child resolves but never fetches." }),
  },
  implementation: "integration_testing_archives/integration_testing_archives.bzl.hbs",
});

const archiveFiles = rule({
  name: "archive_files",
  doc: "Carries the downloads to the tests.",
  attrs: {
    fallback_registries: attr.string_list({ doc: "Registries that the child may use without naming them." }),
    registry: attr.string_dict({ doc: "For each path in the child's offline registry, the name of its file." }),
    metadata: attr.label_keyed_string_dict({
      doc: "More files of that registry, each with its path.",
      allow_files: true,
    }),
    files: attr.label_list({ doc: "Each is named `ALGORITHM/DIGEST`.", allow_files: true }),
    urls: attr.string_list_dict({ doc: "For each of those, the URLs that are known to have it." }),
    names: attr.string_list_dict({ doc: "For each of those, the file names in its URLs." }),
  },
  implementation: "integration_testing_archives/archive_files.bzl.hbs",
});

export const integrationTestingArchives: Feature = {
  name: "integration_testing_archives",
  needs: [],
  dependencies: [],
  members: [member(definition, REPO_DEFS), member(archiveFiles)],
  files: privateFiles("integration_testing_archives", ["checksums.bzl", "lockfile_downloads.bzl"]),
};
