import { labelOf } from "../render/labels.js";
import { attr, repositoryRule, rule } from "../spec/builders.js";
import { type Feature, member, PRIVATE, privateFiles, REPO_DEFS } from "./feature.js";

const FOLDER = "integration_testing_archives";
const label = (name: string) => labelOf(`${PRIVATE}/${FOLDER}/${name}`);

const definition = repositoryRule({
  name: "integration_testing_archives",
  doc: `Downloads, through the outer Bazel, what a child Bazel would download.

A test with \`cache = "@NAME"\` then needs no network. \`bazel run @NAME//:record -- TARGETS\` runs tests with the
network, and writes what their children fetched to the file in \`recorded\`.`,
  example: `integration_testing_archives(
    name = "archives",
    recorded = "//:downloads.json",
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
    recorded: attr.label({
      doc: "The JSON file that `@NAME//:record` writes. It may be empty or missing at first.",
      allow_single_file: true,
    }),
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
    facts: attr.string_list({ doc: "What is known of them and of the recording, in the lines of the manifest." }),
    is_recorded: attr.bool({ doc: "Whether there is a recording." }),
    problem: attr.string({ doc: "Why the recording cannot be read." }),
    recorded_files: attr.label_list({
      doc: "The recording's files. Each path ends in `ALGORITHM/DIGEST`.",
      allow_files: true,
    }),
  },
  implementation: "integration_testing_archives/archive_files.bzl.hbs",
});

const RECORD_LIBRARIES = ["facts.sh", "outer.sh", "report.sh"];

const recordTool = rule({
  name: "record_tool",
  doc: "The program that writes a recording.",
  executable: true,
  attrs: {
    facts: attr.label({ doc: "What the recording holds now.", allow_single_file: true }),
    path: attr.string({ doc: "Its path in the workspace." }),
    problem: attr.string({ doc: "Why it cannot be read." }),
    repository: attr.string({ doc: "The name of the `integration_testing_archives`." }),
    _libraries: attr.label_list({
      default: RECORD_LIBRARIES.map((name) => `//${PRIVATE}/${FOLDER}:record/${name}`),
      allow_files: true,
    }),
    _script: attr.label({ default: label("record.sh"), allow_single_file: true }),
  },
  implementation: `${FOLDER}/record_tool.bzl.hbs`,
});

const recordedFiles = repositoryRule({
  name: "recorded_files",
  doc: "Lists the recordings that the root module names.",
  attrs: {},
  implementation: `${FOLDER}/recorded_files.bzl.hbs`,
});

const recordedDownloads = repositoryRule({
  name: "recorded_downloads",
  doc: "Downloads the entries of one of those recordings.",
  attrs: { index: attr.int({ doc: "Its place in the list." }) },
  implementation: `${FOLDER}/recorded_downloads.bzl.hbs`,
});

export const integrationTestingArchives: Feature = {
  name: FOLDER,
  needs: [],
  dependencies: [],
  moduleCode: `recorded_files = use_repo_rule("${label("recorded_files.bzl")}", "recorded_files")

recorded_files(name = "recorded_files")

recorded_downloads = use_repo_rule("${label("recorded_downloads.bzl")}", "recorded_downloads")

# Each is fetched only for a test whose \`cache\` has \`recorded\`.
[recorded_downloads(name = "recorded_{}".format(index), index = index) for index in range(8)]
`,
  members: [
    member(definition, REPO_DEFS),
    ...[archiveFiles, recordTool, recordedFiles, recordedDownloads].map((internal) => member(internal)),
  ],
  files: [
    ...privateFiles(FOLDER, [
      "archive_targets.bzl",
      "checksums.bzl",
      "fetch_recording.bzl",
      "file_names.bzl",
      "json_mistake.bzl",
      "lockfile_downloads.bzl",
      "protect_downloads.bzl",
      "record.sh",
      "recorded_targets.bzl",
      "recording.bzl",
    ]),
    ...privateFiles(
      FOLDER,
      RECORD_LIBRARIES.map((name) => `record/${name}`),
    ).map((file) => ({ ...file, executable: false })),
  ],
};
