import { renameSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, it } from "vitest";
import { passed } from "../../harness/expectations.js";
import { below, dedent, remove } from "../../harness/files.js";
import { buildFile, child, script, withSourceTree } from "../../harness/fixtures.js";
import { succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

/** Its download is gone by the time the child runs. */
const FETCHING = {
  "fetch.bzl": `
    def _impl(rctx):
        rctx.download("${pathToFileURL(workspace.path("download.txt"))}", "lib.txt")
        rctx.file("BUILD.bazel", "exports_files(['lib.txt'])")
        rctx.file("tests/nested/MODULE.bazel")
        rctx.file("tests/nested/data.txt")

    fetch = repository_rule(_impl)
  `,
};
const USES_LIB = 'use_repo_rule("//:fetch.bzl", "fetch")(name = "lib")\n';

beforeAll(async () => {
  const files = withSourceTree(
    toolbox,
    {
      ...FETCHING,
      "download.txt": "downloaded",
      "BUILD.bazel": buildFile(
        'check("vendored", bazel_version = "new", source_tree = "@sources", workspace_path = "user")',
      ),
      "vendored.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        ls vendor/*lib/tests/nested/data.txt
        "$BIT_BAZEL_BINARY" query --vendor_dir=vendor @lib//:lib.txt
        rm -r vendor/*lib
        "$BIT_BAZEL_BINARY" query --vendor_dir=vendor @lib//:lib.txt || echo "it fails without the vendored copy"
      `),
      "elsewhere/BUILD.bazel": dedent(`
        load("@sources//:defs.bzl", "source_tree")
        genrule(name = "facts", srcs = [source_tree.label], outs = ["facts.txt"], cmd = "echo '{}' $(SRCS) >$@".format(",".join(source_tree.workspaces)))
      `),
      ...child("project/user", "", { ...FETCHING, "MODULE.bazel": USES_LIB, "WORKSPACE.bzlmod": "" }),
      ...below("project", {
        "a b/é/REPO.bazel": "",
        "user/nested/WORKSPACE": "",
        "registry/modules/m/1.0/MODULE.bazel": "",
        "registry/modules/m/1.0/source.json": "{}",
        "third_party/VENDOR.bazel": 'pin("@@pinned")',
        "third_party/pinned/REPO.bazel": "",
        "third_party/_registries/host/modules/m/0.9/MODULE.bazel": "",
        "third_party/own/MODULE.bazel": "",
      }),
    },
    USES_LIB,
  );
  // The repository has the same canonical name in any root module, so the running server can vendor it for the child.
  workspace.reset(files);
  await succeeds(workspace.bazel("vendor", "--vendor_dir=vendor", "--repo=@lib"));
  renameSync(workspace.path("vendor"), workspace.path("project/user/vendor"));
  remove(workspace.path("download.txt"));
});

it("defs.bzl has the tree's label and its workspaces, without vendored repositories or a registry's entries", async () => {
  const facts = async () => {
    await succeeds(workspace.bazel("build", "//elsewhere:facts"));
    return workspace.read("bazel-bin/elsewhere/facts.txt");
  };
  expect(await facts()).toMatch(/^,a b\/é,third_party\/own,user,user\/nested .*_tree\/user\/fetch.bzl/);
  workspace.write({ "project/b/MODULE.bazel": "" });
  expect(await facts()).toMatch(/^,a b\/é,b,third_party/);
});

it("a child with --vendor_dir gets its vendored repositories", async () => {
  const log = passed((await workspace.test("//:vendored"))("vendored"));
  expect(log).toMatch(/^@lib\/\/:lib.txt$[\s\S]*download.txt[\s\S]*it fails without the vendored copy/m);
});
