import { attr, repositoryRule, rule } from "../spec/builders.js";
import { type Feature, member, privateFiles, REPO_DEFS } from "./feature.js";

const definition = repositoryRule({
  name: "source_tree",
  doc: `Offers every file of a folder to integration tests, across package boundaries.

With it, a project needs no \`--deleted_packages\` and no filegroup in each package. It is refetched when files come or
go, and not when their content changes. If the tree has a \`presubmit.yml\`, an edit to that or to the root's
\`MODULE.bazel\` refetches it too. Links to what a build made, such as \`bazel-bin\`, sockets and dangling
links are always left out. Files that git ignores are not.

\`load("@NAME//:defs.bzl", "source_tree")\` gives a struct with the tree's \`label\`, and \`workspaces\`, the sorted paths of
its workspaces, where the root is \`""\`. Vendored repositories and a registry's entries are not among them.`,
  example: `source_tree(name = "sources", path = ".", exclude = ["docs/**"], dev_dependency = True)`,
  attrs: {
    path: attr.string({
      doc: "The folder: absolute, or relative to the root module's workspace, whichever module declares it.",
      default: ".",
    }),
    exclude: attr.string_list({ doc: "Glob patterns to leave out." }),
    default_exclude: attr.string_list({ doc: "Also left out.", default: ["**/.git", "**/node_modules"] }),
  },
  // Also keeps Bazel 7 from failing, for good, on a watched folder that was deleted: it checks no record of a local rule.
  local: true,
  implementation: "source_tree/source_tree.bzl.hbs",
});

const sourceTreeFiles = rule({
  name: "source_tree_files",
  doc: "Carries the tree to the tests, workspace by workspace.",
  attrs: {
    checkout: attr.string({ doc: "The tree's absolute path, if it lies in a git checkout." }),
    checkout_env: attr.string_dict(),
    checkout_files: attr.label_list({ allow_files: true }),
    checkout_note: attr.string(),
    folder: attr.string({ doc: "Where the tree lies in this repository." }),
    renamed: attr.label_keyed_string_dict({
      doc: "Files whose paths no label can spell, each with its path in the tree.",
      allow_files: true,
    }),
    workspaces: attr.label_keyed_string_dict({ doc: "Groups of files, each with the path of its workspace." }),
  },
  implementation: "source_tree/source_tree_files.bzl.hbs",
});

export const sourceTree: Feature = {
  name: "source_tree",
  needs: [],
  dependencies: [],
  members: [member(definition, REPO_DEFS), member(sourceTreeFiles)],
  files: privateFiles("source_tree", [
    "link_checkout.bzl",
    "link_tree.bzl",
    "list_tree.bzl",
    "source_tree_targets.bzl",
    "tree_texts.bzl",
  ]),
};
