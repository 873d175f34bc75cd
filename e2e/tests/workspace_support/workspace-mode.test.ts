import { expect, inject, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { failed, passed } from "../../harness/expectations.js";
import { buildFile, child, dependOnRuleset, MODULE, outer, PACKAGE } from "../../harness/fixtures.js";
import { succeeds } from "../../harness/process.js";
import { Workspace } from "../../harness/workspace.js";

const toolbox = inject("toolbox");
const workspace = new Workspace(toolbox);

const FILES = {
  ".bazelversion.old": `${toolbox.oldBazel}\n`,
  "lib/a": "old\n",
  "new.txt": "overlay",
  "fix.patch": "--- a\n+++ a\n@@ -1 +1 @@\n-old\n+new\n",
  "repositories.bzl": `
    load("${PACKAGE}:repo_defs.bzl", "bazel_binaries", "integration_testing_archives", "local_patched_repository", "source_tree")

    def repositories():
        bazel_binaries(versions = ["9.0.0", "7.x", "//:.bazelversion.old"], bazelisk_version = "1.20.0")
        bazel_binaries(name = "other_hub", versions = ["6.0.0", "5.0.0"], current = "5.0.0")
        source_tree(name = "tree", path = "child")
        integration_testing_archives(name = "archives")
        local_patched_repository(name = "patched", path = "lib", patch = "//:fix.patch", files = {"b": "//:new.txt"}, build_file_content = "exports_files(['a', 'b'])")

    extension = module_extension(lambda _: repositories())
  `,
  "BUILD.bazel": buildFile(`
    load("@bazel_binaries//:defs.bzl", "bazel_binaries")
    load("@other_hub//:defs.bzl", other = "bazel_binaries")

    genrule(name = "facts", srcs = ["@patched//:a", "@patched//:b"], outs = ["facts.txt"], cmd = "(echo '{} {}'; cat $(SRCS)) >$@".format(
        " ".join(bazel_binaries.versions.all), " ".join(other.versions.all + other.versions.other),
    ))
    commands("hello", ["query //:hello"], bazel_version = bazel_binaries.versions.current, cache = "@archives", source_tree = "@tree", workspace_path = ".")
    commands("missing", ["query //:missing"], bazel_version = "//:.bazelversion.old")
  `),
  ...child("child"),
};

async function expectEverythingToWork(flags) {
  const outcome = await workspace.test(...flags, "//:all");
  passed(outcome("hello"));
  expect(failed(outcome("missing"))).toContain("no such target '//:missing'");
  expect(workspace.read("bazel-bin/facts.txt")).toMatch(
    /^@@?\/\/:\.bazelversion\.old 9\.0\.0 7\.x 5\.0\.0 6\.0\.0 6\.0\.0\nnew\noverlay$/,
  );
}

// Bazel 9 has no WORKSPACE.
if (Number.parseInt(toolbox.version, 10) < 9) {
  it("works from a WORKSPACE", async () => {
    const flags = ["--noenable_bzlmod", "--enable_workspace"];
    workspace.reset(
      outer(toolbox, {
        ...FILES,
        WORKSPACE: `
          local_repository(name = "${MODULE}", path = ${starlark(toolbox.ruleset)})

          # Before any dependency is declared.
          load("//:repositories.bzl", "repositories")
          repositories()

          load("${PACKAGE}:deps.bzl", "bazel_integration_test_rules_dependencies")
          bazel_integration_test_rules_dependencies()
        `,
      }),
    );
    await expectEverythingToWork(flags);
    const { stdout } = await succeeds(
      workspace.bazel(
        "query",
        ...flags,
        "--output=build",
        "//external:rules_shell + //external:bazel_binaries_bazelisk",
      ),
    );
    expect(stdout).toContain("rules_shell-v0.4.0.tar.gz");
    expect(stdout).toContain('version = "1.20.0"');
  });
}

it("works from a user's own module extension", async () => {
  const extension =
    'use_repo(use_extension("//:repositories.bzl", "extension"), "archives", "bazel_binaries", "other_hub", "patched", "tree")';
  workspace.reset(outer(toolbox, { ...FILES, "MODULE.bazel": dependOnRuleset(toolbox) + extension }));
  await expectEverythingToWork([]);
});
