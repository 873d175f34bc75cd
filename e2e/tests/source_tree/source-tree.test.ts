import { zipSync } from "fflate";
import { beforeAll, describe, expect, it } from "vitest";
import { DEBIAN_VERSION, findBazel } from "../../harness/bazels.js";
import { failed, junitCases, passed } from "../../harness/expectations.js";
import { remove, writeFiles } from "../../harness/files.js";
import { buildFile, child, declareBazel, moduleFile, outer, script, useRepoRule } from "../../harness/fixtures.js";
import { fails, run, succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

const PARENT_RULE = "def parent_rule(name):\n    native.filegroup(name = name)\n";
const USES_PARENT = 'load("@outer//rules:defs.bzl", "parent_rule")\nparent_rule(name = "x")';
const ODD_NAMES = [
  ".dotfile",
  "a b",
  "é ü",
  "a:b",
  "back\\slash",
  "new\nline",
  "q\"'$x*?",
  "control\x01",
  "bazel-real.txt",
  "col:on/file",
  "...",
];

const IN_TREE = 'source_tree = "@sources", workspace_path = "examples/user"';

describe("source_tree", () => {
  const elsewhere = `${toolbox.scratch}/elsewhere`;
  const testUser = async () => {
    const outcome = await workspace.test("--repo_env=BIT_REPO_DEBUG=1", "//:user");
    return { ...outcome("user"), refetched: outcome.result.output.includes("@sources: [1/2] listing") };
  };

  beforeAll(async () => {
    workspace.reset({
      ...outer(toolbox, {}),
      "MODULE.bazel": moduleFile(
        toolbox,
        useRepoRule("source_tree"),
        'source_tree(name = "sources", path = ".", exclude = ["docs/**", "**/*.log"])',
      ),
      ".bazelignore": "examples\nodd\n",
      "BUILD.bazel": buildFile(`
        commands("user", ["build //... @outer//rules/..."], source_tree = "@sources", workspace_path = "examples/user")
        check("listing", source_tree = "@sources", workspace_path = "examples/user", extra_workspaces = ["examples/extra"])
        commands("lost", ["info"], source_tree = "@sources", workspace_path = "examples/usr")
      `),
      "listing.sh": script(
        'cd "$BIT_WORKSPACE_DIR/../.."\nodd/run.sh\nfind . ! -type d -print0 >"$TEST_UNDECLARED_OUTPUTS_DIR/files"\n',
      ),
      "rules/BUILD.bazel": 'filegroup(name = "rules")',
      "rules/defs.bzl": PARENT_RULE,
      ...child("examples/user", USES_PARENT, {
        "MODULE.bazel":
          'use_repo_rule("@bazel_tools//tools/build_defs/repo:local.bzl", "local_repository")(name = "outer", path = "../..")',
        "bazel-user": { link: "." },
      }),
      ...child("examples/other"),
      ...child("examples/extra"),
      ...Object.fromEntries(ODD_NAMES.map((name) => [`odd/${name}`, name])),
      "odd/run.sh": "#!/bin/sh\necho it runs\n",
      "odd/linked": { link: "../rules" },
      "odd/bazel-mine": { link: "run.sh" },
      "odd/bazel-checks/real": "",
      "odd/bazel-bin": { link: "../rules" },
      "odd/loop": { link: ".." },
      "odd/dangling": { link: "nowhere" },
      "odd/itself": { link: "itself" },
      "odd/debug.log": "",
      "odd/dist/out": { link: `${workspace.outputBase}/execroot` },
      "odd/external": { link: "dist/out/../external" },
      "odd/prefixed/bin": { link: `${elsewhere}/base/execroot/_main/bin` },
      "odd/built.json": { link: "prefixed/bin/built.json" },
      "odd/to_outside": { link: `${elsewhere}/file` },
      "odd/to_excluded": { link: "../docs/page.md" },
      "docs/page.md": "",
      ".git/HEAD": "",
      "odd/node_modules/x/index.js": "",
    });
    writeFiles(elsewhere, { file: "", "base/DO_NOT_BUILD_HERE": "", "base/execroot/_main/bin/built.json": "" });
    await succeeds(run("mkfifo", [workspace.path("odd/pipe")]));
    // The first build adds the lockfile and the bazel-* links to the tree.
    await succeeds(workspace.bazel("build", "//:user"));
  });

  it("stages the parent and the named workspaces exactly, with odd names and run bits", async () => {
    expect(passed((await workspace.test("//:listing"))("listing"))).toContain("it runs");
    const files = workspace
      .read("bazel-testlogs/listing/test.outputs/files")
      .split("\0")
      .slice(0, -1)
      .map((path) => path.slice(2));
    const odd = [
      ...ODD_NAMES,
      "run.sh",
      "bazel-mine",
      "bazel-checks/real",
      "linked/BUILD.bazel",
      "linked/defs.bzl",
      "to_outside",
      "to_excluded",
    ];
    expect(files.filter((path) => path.startsWith("odd/")).sort()).toEqual(odd.map((name) => `odd/${name}`).sort());
    expect(files).toEqual(
      expect.arrayContaining(["rules/defs.bzl", "examples/user/BUILD.bazel", "examples/extra/BUILD.bazel"]),
    );
    expect(files.filter((path) => /^(examples\/other|docs|\.git\/|bazel-)|bazel-user/.test(path))).toEqual([]);
  });

  it("lists the same files with no program on the PATH, but for a pipe", async () => {
    const listing = async (...flags) => {
      await succeeds(workspace.bazel("fetch", ...flags, "--force", "--repo=@sources"));
      return (await succeeds(workspace.bazel("query", ...flags, 'kind("source file", @sources//:*)'))).stdout;
    };
    const bare = await listing("--repo_env=PATH=/nonexistent");
    expect(bare).toContain("_tree/odd/pipe\n");
    expect(bare.replace("@sources//:_tree/odd/pipe\n", "")).toBe(await listing());
    await succeeds(workspace.bazel("build", "//:user"));
  });

  it("lets a child reach its parent, and stays cached when another child is edited", async () => {
    passed(await testUser());
    workspace.append("examples/other/BUILD.bazel", "# edited\n");
    expect(await testUser()).toMatchObject({ status: "PASSED", cached: true, refetched: false });
  });

  it("reruns and fails after fail() is added to a parent rule, without a refetch", async () => {
    workspace.append("rules/defs.bzl", '    fail("broken on purpose")\n');
    const outcome = await testUser();
    expect([failed(outcome).includes("broken on purpose"), outcome.refetched]).toEqual([true, false]);
    workspace.write({ "rules/defs.bzl": PARENT_RULE });
  });

  it("picks up a new package in the parent and in the child, and their removal", async () => {
    workspace.write({
      "rules/new/BUILD.bazel": 'filegroup(name = "a")',
      "examples/user/new/BUILD.bazel": 'filegroup(name = "b", srcs = ["@outer//rules/new:missing"])',
    });
    expect(failed(await testUser())).toMatch(/no such target '@@\S*outer\/\/rules\/new:missing'/);
    remove(workspace.path("examples/user/new"));
    // Without --keep_going, which would hide an error about the folder that is gone.
    await succeeds(workspace.bazel("build", "//:user"));
    passed(await testUser());
  });

  it.each([`${elsewhere}/file`, workspace.path("docs/page.md")])(
    "drops a link whose file goes away: %#",
    async (file) => {
      expect(await testUser()).toMatchObject({ status: "PASSED", refetched: false });
      remove(file);
      expect(await testUser()).toMatchObject({ status: "PASSED", refetched: true });
    },
  );

  it("lists the workspaces when workspace_path is none of them", async () => {
    expect(await fails(workspace.bazel("build", "//:lost"))).toMatch(
      /"examples\/usr" is no workspace in .*are: \., examples\/extra, examples\/other, examples\/user/,
    );
  });
});

describe("overrides", () => {
  let outcome;

  beforeAll(async () => {
    const parent = {
      "MODULE.bazel": 'module(name = "outer")',
      WORKSPACE: "",
      "rules/BUILD.bazel": "",
      "rules/defs.bzl": PARENT_RULE,
    };
    const zip = zipSync({
      "rules/BUILD.bazel": Buffer.from(""),
      "rules/defs.bzl": Buffer.from(PARENT_RULE),
      README: Buffer.from(""),
    });
    workspace.reset({
      ...outer(toolbox, {}),
      "MODULE.bazel": moduleFile(
        toolbox,
        declareBazel("seven", await findBazel(toolbox, DEBIAN_VERSION)),
        useRepoRule("source_tree"),
        'source_tree(name = "sources", path = "parent")',
      ),
      ".bazelignore": "parent\n",
      "BUILD.bazel": buildFile(`
        [
            genrule(name = name, srcs = ["@sources"], outs = [name + ".tar.gz"], cmd = "cp -RL $$(dirname $$(ls $(SRCS) | grep _tree/MODULE)) release-1.0; " + edit + "; tar -czf $@ release-1.0")
            for name, edit in {"whole": "echo 'print(\\"from the archive\\")' >>release-1.0/rules/defs.bzl", "lacking": "rm release-1.0/rules/defs.bzl"}.items()
        ]
        commands("from_tree", ["query //:x"], ${IN_TREE})
        commands("module", ["query //:x"], bazel_version = "new", override_modules = {"outer": ":whole"}, ${IN_TREE})
        commands("module_lacking", ["query //:x"], bazel_version = "new", override_modules = {"outer": ":lacking"}, ${IN_TREE})
        # Only a WORKSPACE takes an override of a repository that it does not declare.
        commands("repository", ["query //:x"], bazel_version = "seven", bazel_flags = ["--noenable_bzlmod"], override_repositories = {"outer": "release.zip"}, workspace_path = "examples/bare", source_tree = "@sources")
        commands("repository_lacking", ["query //:x"], override_repositories = {"outer": ":lacking"}, ${IN_TREE})
        commands("displaced", ["query --override_module=outer=../.. //:x"], bazel_version = "new", override_modules = {"outer": ":lacking"}, ${IN_TREE})
        commands("expunged", ["query //:x", "clean --expunge", "info release"], startup_options = "--batch", override_repositories = {"outer": ":whole"}, ${IN_TREE})
        commands("misnamed", ["query //:x"], bazel_version = "seven", bazel_flags = ["--noenable_bzlmod"], startup_options = "--batch", override_repositories = {"outer": "release.zip", "outre": "release.zip"}, workspace_path = "examples/bare", source_tree = "@sources")
        genrule(name = "links", srcs = ["checks.bzl"], outs = ["links.tar"], cmd = "ln -s $$PWD/$< link.bzl; tar -cf $@ link.bzl")
        commands("only_links", ["info"], override_repositories = {"outer": ":links"}, ${IN_TREE})
        commands("no_archive", ["info"], override_repositories = {"outer": "checks.bzl"}, ${IN_TREE})
      `),
      "release.zip": Buffer.from(zip),
      ...Object.fromEntries(Object.entries(parent).map(([path, text]) => [`parent/${path}`, text])),
      ...child("parent/examples/bare", USES_PARENT),
      ...child("parent/examples/user", USES_PARENT, {
        "MODULE.bazel": 'bazel_dep(name = "outer")\nlocal_path_override(module_name = "outer", path = "../..")',
        "WORKSPACE.bzlmod": "",
        WORKSPACE: 'local_repository(name = "outer", path = "../..")',
      }),
    });
    outcome = await workspace.test("//:all");
  });

  it("hand the child a built tar as a module, and a zip as a repository", () => {
    expect(passed(outcome("module"))).toContain("from the archive");
    passed(outcome("repository"));
  });

  it("fail for an archive that lacks a file, where the source tree passes", () => {
    passed(outcome("from_tree"));
    expect(failed(outcome("module_lacking"))).toMatch(/cannot load '@@outer[~+]\/\/rules:defs.bzl'/);
    expect(failed(outcome("repository_lacking"))).toMatch(/outer[~+]?\/\/rules:defs.bzl/);
  });

  it("fail for a repository that the child never used", () => {
    expect(failed(outcome("misnamed")).match(/never used the override of \w+/g)).toEqual([
      "never used the override of outre",
    ]);
    expect(junitCases(outcome("misnamed").xml)).toEqual(["overrides: failed"]);
  });

  it("fail for a module whose override the child displaced", () => {
    expect(failed(outcome("displaced"))).toContain("never used the override of outer");
  });

  it("pass where the child expunged the evidence", () => {
    passed(outcome("expunged"));
  });

  it("fail for an archive of links to the sources", () => {
    expect(failed(outcome("only_links"))).toContain("links.tar holds link.bzl as a link to an absolute path");
  });

  it("fail for a file that is no archive", () => {
    expect(failed(outcome("no_archive"))).toContain("could not extract checks.bzl");
  });
});
