import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { renderRuleset } from "../../../generator/index.js";
import { releaseNotes } from "../../../generator/release/notes.js";
import { starlark } from "../../../generator/render/quote.js";
import { failed, passed } from "../../harness/expectations.js";
import { CHECKOUT, codeBlocks, dedent } from "../../harness/files.js";
import { buildFile, child, dependOnRuleset, MODULE, outer, PACKAGE, PLATFORM } from "../../harness/fixtures.js";
import { fails, succeeds } from "../../harness/process.js";
import { standIn } from "../../harness/release-hosts.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";
import { findWorkspaceBazels, WORKSPACE_MODE, workspaceBazelrc } from "../../harness/workspace-mode.js";

const FILES = {
  ".bazelversion.own": `${bazel.path}\n`,
  "lib/a": "old\n",
  "new.txt": "overlay",
  "fix.patch": "--- a\n+++ a\n@@ -1 +1 @@\n-old\n+new\n",
  "repositories.bzl": `
    load("${PACKAGE}:repo_defs.bzl", "bazel_binaries", "integration_testing_archives", "local_patched_repository", "source_tree")

    def repositories():
        bazel_binaries(versions = ["9.0.0", "7.x", "//:.bazelversion.own"], bazelisk_version = "1.20.0")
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
    commands("missing", ["query //:missing"], bazel_version = "//:.bazelversion.own")
  `),
  ...child("child"),
};

async function expectEverythingToWork(workspace, flags) {
  const outcome = await workspace.test(...flags, "//:all");
  passed(outcome("hello"));
  expect(failed(outcome("missing"))).toContain("no such target '//:missing'");
  expect(workspace.read("bazel-bin/facts.txt")).toMatch(
    /^@@?\/\/:\.bazelversion\.own 9\.0\.0 7\.x 5\.0\.0 6\.0\.0 6\.0\.0\nnew\noverlay$/,
  );
}

describe.each(await findWorkspaceBazels(toolbox))("on Bazel $version", (outerBazel) => {
  const workspace = new Workspace(toolbox, { outer: outerBazel });
  const reset = (files) => workspace.reset(files).append(".bazelrc", workspaceBazelrc(toolbox, outerBazel));

  it("works from a WORKSPACE", async () => {
    const flags = WORKSPACE_MODE;
    reset(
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
    await expectEverythingToWork(workspace, flags);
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

  it("takes over the replaced ruleset's WORKSPACE, after the documented steps", async () => {
    const flags = [...WORKSPACE_MODE, `--repo_env=BAZELISK_BASE_URL=${pathToFileURL(workspace.path("mirror"))}`];
    const before = dedent(`
      local_repository(name = "${MODULE}", path = ${starlark(toolbox.ruleset)})
      load("${PACKAGE}:deps.bzl", "bazel_integration_test_rules_dependencies")
      bazel_integration_test_rules_dependencies()
      load("@cgrindel_bazel_starlib//:deps.bzl", "bazel_starlib_dependencies")
      bazel_starlib_dependencies()
      load("@bazel_skylib//:workspace.bzl", "bazel_skylib_workspace")
      bazel_skylib_workspace()
      load("${PACKAGE}:defs.bzl", "bazel_binaries")
      bazel_binaries(versions = ["outer"])
    `);
    const release = { name: MODULE, version: "1.0.0", url: "", prefix: "", sha256: "", integrity: "" };
    reset(
      outer(toolbox, {
        "notes.md": releaseNotes(release, renderRuleset({})),
        [`mirror/${outerBazel.version}/bazel-${outerBazel.version}-${PLATFORM}`]: standIn("the outer version"),
        "starlib/WORKSPACE": "",
        "starlib/BUILD.bazel": "",
        "starlib/deps.bzl": "def bazel_starlib_dependencies():\n    pass\n",
      }),
    );
    const runWith = (text) =>
      workspace.write({ WORKSPACE: text }).bazel("run", ...flags, "@build_bazel_bazel_outer//:bazel");

    const [steps = ""] = codeBlocks(join(CHECKOUT, "docs/migration.md"), "diff");
    expect(codeBlocks(workspace.path("notes.md"), "diff")).toEqual([steps]);
    expect(await fails(runWith(before))).toContain("cgrindel_bazel_starlib");
    const deleted = before.replace(steps.replace(/^-/gm, ""), "");
    const declared = `local_repository(name = "cgrindel_bazel_starlib", path = "starlib")\n${before}`;
    for (const text of [deleted, declared]) expect((await succeeds(runWith(text))).stdout).toBe("the outer version\n");
  });

  it.each([
    ["7.1.0", true],
    ["8.0.0", false],
  ])("under Bazel %s, declares rules_python: %s", async (version, declares) => {
    const deps = readFileSync(join(toolbox.ruleset, "bazel_integration_test/deps.bzl"), "utf8");
    reset(
      outer(toolbox, {
        "deps.bzl": deps.replace("native.bazel_version", starlark(version)),
        WORKSPACE:
          'load("//:deps.bzl", "bazel_integration_test_rules_dependencies")\nbazel_integration_test_rules_dependencies()',
      }),
    );
    const query = [...WORKSPACE_MODE, "--output=build", "//external:rules_python + //external:rules_shell"];
    const { stdout } = await succeeds(workspace.bazel("query", ...query));
    expect([stdout.includes("rules_shell-v0.4.0"), stdout.includes("rules_python-0.22.1")]).toEqual([true, declares]);
  });
});

it("works from a user's own module extension", async () => {
  const workspace = new Workspace(toolbox);
  const extension =
    'use_repo(use_extension("//:repositories.bzl", "extension"), "archives", "bazel_binaries", "other_hub", "patched", "tree")';
  workspace.reset(outer(toolbox, { ...FILES, "MODULE.bazel": dependOnRuleset(toolbox) + extension }));
  await expectEverythingToWork(workspace, []);
});
