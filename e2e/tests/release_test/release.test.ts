import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { junitCases, passed } from "../../harness/expectations.js";
import { below, dedent, remove, writeFiles } from "../../harness/files.js";
import { buildFile, CHILD_RULES, moduleFile, outer, script, useRepoRule } from "../../harness/fixtures.js";
import { fails, run, succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

const git = (folder, ...args) =>
  succeeds(
    run("git", ["-c", "user.name=a", "-c", "user.email=a@example.com", ...args], { cwd: workspace.path(folder) }),
  );

const RULESET = {
  "MODULE.bazel": `
    # module(name = "commented")
    module(
        name = "my_rules",
        version = "",
        repo_name = "mine",
    )
    bazel_dep(name = "platforms", version = "0.0.10")
    bazel_dep(name = "bazel_skylib", version = "1.7.1", dev_dependency = True)
  `,
  ".bazelignore": "e2e\n",
  ".gitattributes": "tests export-ignore\n",
  ".gitignore": "*.txt\n",
  "BUILD.bazel": 'filegroup(name = "template", srcs = ["template.txt", "link"])',
  "defs.bzl": CHILD_RULES,
  "template.txt": "",
  link: { link: "defs.bzl" },
  "tests/BUILD.bazel": 'load("@bazel_skylib//:bzl_library.bzl", "bzl_library")',
  "tests/shared.bazelrc": "",
  "e2e/smoke/MODULE.bazel": 'bazel_dep(name = "my_rules", version = "1.0")',
  "e2e/smoke/BUILD.bazel": 'load("@my_rules//:defs.bzl", "script_test")\nscript_test(name = "t", code = "true")',
};
const OVERRIDING = {
  "e2e/smoke/MODULE.bazel":
    'bazel_dep(name = "my_rules")\nlocal_path_override(module_name = "my_rules", path = "../..")',
};
const VARIANTS = {
  good: {},
  untracked: { "BUILD.bazel": 'filegroup(name = "all_files", srcs = ["forgotten"])' },
  lacks_test_module: { ".gitattributes": "tests export-ignore\ne2e export-ignore\n" },
  dev_dependency: { ".gitattributes": "" },
  other_name: { "MODULE.bazel": 'module(name = "other_rules")' },
  absolute_link: { link: { link: workspace.path("checks.bzl") } },
  leaving_link: { link: { link: "../../outside" } },
  submodule: { "BUILD.bazel": 'load("//vendor/lib:defs.bzl", "x")' },
  dangling_link: {
    "e2e/smoke/.bazelrc": "import %workspace%/../shared.bazelrc\n",
    "e2e/shared.bazelrc": { link: "../tests/shared.bazelrc" },
  },
  failing_test: { ...OVERRIDING, "e2e/smoke/BUILD.bazel": RULESET["e2e/smoke/BUILD.bazel"].replace("true", "false") },
};
const NAMES = Object.keys(VARIANTS);

// A module in a subfolder, which loads only once both patches are applied in order.
const ZIP = below("top/lib", {
  "MODULE.bazel": 'module(name = "my_rules", version = "2.0")\n',
  BUILD: "fail(0)\n",
  notes: "a\nb\nc\n",
});
const change = (path, from, to) => `--- a/${path}\n+++ b/${path}\n@@ -1 +1 @@\n-${from}\n+${to}\n`;
const ZIPPED = {
  patched: 'strip_prefix = "top/lib", patches = ["z.patch", "a.patch"]',
  wrong_order: 'strip_prefix = "top/lib", patches = ["a.patch", "z.patch"]',
  wrong_prefix: 'strip_prefix = "top-1.0"',
  no_prefix: "",
  fuzzy: 'strip_prefix = "top/lib", patches = ["fuzzy.patch"]',
  other_version: 'strip_prefix = "top/lib", version = "2.1"',
};

beforeAll(async () => {
  const ofBazel = await workspace.lockfileFor('bazel_dep(name = "platforms", version = "0.0.10")');
  const trees = [
    ...NAMES.map((name) => [name, `trees/${name}`, []]),
    ["plain", "plain", []],
    ["narrow", "worktree/good", ["e2e"]],
  ];
  workspace.reset({
    ...outer(toolbox, {}),
    ".bazelignore": "trees\nplain\nworktree\n",
    "MODULE.bazel": moduleFile(
      toolbox,
      'bazel_dep(name = "platforms", version = "0.0.10")\n',
      useRepoRule("source_tree"),
      useRepoRule("integration_testing_archives"),
      'integration_testing_archives(name = "archives", lockfiles = ["//:bazel.lock"])\n',
      ...trees.map(
        ([name, path, exclude]) =>
          `source_tree(name = "${name}", path = "${path}", exclude = ${JSON.stringify(exclude)})\n`,
      ),
    ),
    "BUILD.bazel": buildFile(`
      NAMES = ${JSON.stringify(NAMES)}
      [git_archive(name = name + "_release", prefix = "my_rules-1.0", source_tree = "@" + name) for name in NAMES + ["plain", "narrow"]]
      [bazel_release_test(name = name, archive = name + "_release", test_module = "e2e/smoke", cache = "@archives", tags = ["block-network"], bazel_version = "new", module = "my_rules") for name in NAMES]
      ${Object.entries(ZIPPED)
        .map(
          ([name, attrs]) =>
            `bazel_release_test(name = "${name}", archive = "zipped", bazel_version = "new", module = "my_rules", ${attrs})`,
        )
        .join("; ")}

      CHOICES = {
          "own_targets": {"build_targets": [], "test_module_targets": ["//:t"], "version": "1.0"},
          "not_asked_for": {"build_targets": [], "version": "1.1"},
          "no_tests": {"test_targets": ["@my_rules//:all"]},
      }
      [bazel_release_test(name = name, archive = "good_release", test_module = "e2e/smoke", bazel_version = "new", module = "my_rules", version = attrs.get("version"),
          build_targets = attrs.get("build_targets", ["@my_rules//..."]), test_targets = attrs.get("test_targets", []), test_module_targets = attrs.get("test_module_targets", ["//..."]),
      ) for name, attrs in CHOICES.items()]

      OTHERS = NAMES[1:] + CHOICES.keys() + ${JSON.stringify(Object.keys(ZIPPED))}
      check("others", bazel_version = "new", args = OTHERS, data = [name + ".runner" for name in OTHERS], workspace_path = None)
      platform(name = "windows", constraint_values = ["@platforms//os:windows"])
    `),
    "bazel.lock": ofBazel,
    // One child server runs the runners of all these tests.
    "others.sh": script(`
      for name; do
        status=0
        "./$name.runner" >"$TEST_UNDECLARED_OUTPUTS_DIR/$name" 2>&1 || status=$?
        echo "status $status" >>"$TEST_UNDECLARED_OUTPUTS_DIR/$name"
      done
    `),
    zipped: Buffer.from(
      zipSync(Object.fromEntries(Object.entries(ZIP).map(([path, text]) => [path, Buffer.from(`${text}`)]))),
    ),
    "fuzzy.patch": "--- a/notes\n+++ b/notes\n@@ -1,3 +1,3 @@\n other\n-b\n+B\n c\n",
    "z.patch": change("BUILD", "fail(0)", "fail(1)"),
    "a.patch":
      change(
        "BUILD",
        "fail(1)",
        'filegroup(name = "a", srcs = ["@added//os:linux"]); print("version " + module_version())',
      ) +
      dedent(`
        diff --git a/MODULE.bazel b/MODULE.bazel
        --- a/MODULE.bazel
        +++ b/MODULE.bazel
        @@ -1 +1,2 @@
         module(name = "my_rules", version = "2.0")
        +bazel_dep(name = "platforms", version = "0.0.10", repo_name = "added")
      `),
    ...below("plain", { ...RULESET, "a:b \u00e9.sh": "#!/bin/sh\n" }),
    ...Object.assign({}, ...NAMES.map((name) => below(`trees/${name}`, { ...RULESET, ...VARIANTS[name] }))),
  });
  await git("trees", "init", "-q", "-b", "main");
  await git("trees", "add", "-A", "-f");
  await git("trees", "update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},submodule/vendor/lib`);
  mkdirSync(workspace.path("trees/submodule/vendor/lib"), { recursive: true });
  await git("trees", "commit", "-qm", "first");
  await git("trees", "worktree", "add", "-q", "../worktree");
  workspace.write({
    "trees/untracked/forgotten": "",
    "trees/untracked/unrelated": "",
    "trees/failing_test/perhaps": "",
  });
});

describe("git_archive", () => {
  const build = (name, ...flags) => succeeds(workspace.bazel("build", ...flags, `//:${name}_release`));
  const tar = async (name, ...args) =>
    (await succeeds(run("tar", ["-f", workspace.path(`bazel-bin/${name}_release.tar.gz`), ...args]))).stdout;

  it("outside a checkout says so, and packs what .gitignore leaves, with the same bytes each time", async () => {
    expect((await build("plain")).output).toContain("no git checkout tracks these files");
    const listing = await tar("plain", "-tv");
    expect(listing).toMatch(/^-rwx.*\/a:b /m);
    expect(listing).toMatch(/^-rw-.*\/link$/m);
    expect(listing).not.toMatch(/tests|template/);
    const bytes = () => readFileSync(workspace.path("bazel-bin/plain_release.tar.gz"));
    const first = bytes();
    expect((await build("plain", "--action_env=AGAIN=1")).output).toMatch(/1 \S*sandbox/);
    expect(bytes().equals(first)).toBe(true);
  });

  it("in a subfolder of a worktree follows the index, HEAD and every tracked file, without a refetch", async () => {
    const folder = "worktree/good";
    workspace.write(below(folder, { new: "$Format:%s$", ".gitattributes": "new export-subst\n" }));
    await build("narrow");
    expect(await tar("narrow", "-tv")).toMatch(/link -> defs\.bzl\n.*template\.txt/);
    expect(await tar("narrow", "-t")).not.toContain("/new\n");

    const textAfter = async (change, path) => {
      await change();
      expect((await build("narrow", "--repo_env=BIT_REPO_DEBUG=1")).output).not.toContain("@narrow: [1/");
      return tar("narrow", "-xO", `my_rules-1.0/${path}`);
    };
    await build("narrow", "--repo_env=BIT_REPO_DEBUG=1");
    expect(await textAfter(() => git(folder, "add", "new"), "new")).toBe("release");
    expect(await textAfter(() => git(folder, "commit", "-qam", "second"), "new")).toBe("second");
    const moveOnlyHead = async () => {
      const { stdout } = await git(folder, "commit-tree", "-m", "third", "HEAD:");
      await git(folder, "update-ref", "HEAD", stdout.trim());
    };
    expect(await textAfter(moveOnlyHead, "new")).toBe("third");
    for (const path of ["template.txt", "e2e/smoke/BUILD.bazel"])
      expect(await textAfter(() => workspace.write({ [`${folder}/${path}`]: "edited" }), path)).toBe("edited");
    remove(workspace.path(`${folder}/e2e`));
    await build("narrow");
    expect(await tar("narrow", "-t")).not.toContain("e2e");
  });

  it("finds git's filters on the user's PATH", async () => {
    const bin = join(toolbox.scratch, "filter-bin");
    writeFiles(bin, { shout: "#!/bin/sh\nexec tr a-z A-Z\n" });
    workspace.write(
      below("worktree/good", { ".gitattributes": "template.txt filter=shout\n", "template.txt": "quiet" }),
    );
    await git("trees", "config", "filter.shout.smudge", "shout");
    onTestFinished(() => git("trees", "config", "--unset", "filter.shout.smudge"));
    await succeeds(
      workspace.start(["build", "//:narrow_release"], { env: { PATH: `${bin}:${process.env.PATH}` } }).result,
    );
    expect(await tar("narrow", "-xO", "my_rules-1.0/template.txt")).toBe("QUIET");
  });

  it("is incompatible with Windows", async () => {
    expect(await fails(workspace.bazel("build", "--platforms=//:windows", "//:good_release"))).toContain(
      "integration_tests_need_linux_or_macos",
    );
  });
});

describe("bazel_release_test", () => {
  let outcome;
  const logOf = (name) => workspace.read(`bazel-testlogs/others/test.outputs/${name}`);

  beforeAll(async () => {
    outcome = await workspace.test("//:good", "//:others");
    passed(outcome("others"));
  });

  it("stamps an empty version, and serves the module to a consumer and to its test module, on one server", () => {
    const log = passed(outcome("good"));
    expect(log).toContain("Executed 1 out of 1 test");
    expect(log.match(/Starting local Bazel server/g)).toHaveLength(1);
    expect(log).not.toContain("does not count");
    expect(junitCases(outcome("good").xml)).toHaveLength(4);
  });

  it("publishes a placeholder as the given version, and leaves the empty module out on request", () => {
    expect(logOf("own_targets")).toMatch(/step 2 of 3: build \/\/:t in e2e\/smoke\n[\s\S]*status 0\n$/);
  });

  it("strips a prefix and applies patches, also to what the registry says of the module", () => {
    expect(logOf("patched")).toMatch(/: version 2\.0\n[\s\S]*status 0\n$/);
  });

  it.each([
    ["failing_test", /FAILED step 4 of 4: test e2e\/smoke[\s\S]*git does not track, 1 in all.*\n {2}perhaps\n/],
    [
      "untracked",
      /happened: .*forgotten.*\nThe archive lacks forgotten\.\nforgotten is in the checkout, but git does not track it.*\nstatus/,
    ],
    ["lacks_test_module", /happened: the archive lacks e2e\/smoke\/MODULE\.bazel/],
    ["dev_dependency", /happened: .*'@bazel_skylib'.*\n.*such as a dev dependency\.\nIf that .* export-ignore/],
    ["other_name", /happened: its MODULE\.bazel names other_rules, not my_rules/],
    ["absolute_link", /happened: .* holds link as a link to an absolute path/],
    ["dangling_link", /The link e2e\/shared\.bazelrc leads to \.\.\/tests\/shared\.bazelrc, which the release lacks/],
    ["leaving_link", /happened: .* holds link as a link to \.\.\/\.\.\/outside, which leaves the archive/],
    ["submodule", /vendor\/lib is a git submodule, which git packs as an empty folder/],
    ["fuzzy", /happened: fuzzy\.patch does not apply without fuzz/],
    ["other_version", /happened: its MODULE\.bazel has the version 2\.0, not 2\.1/],
    ["not_asked_for", /expected: the test module to depend on my_rules@1\.1\n.*asks for version "1\.0"/],
    ["no_tests", /FAILED step 3 of 5: test @my_rules\/\/:all from .*\n.*\n {2}happened: No test targets were found/],
    ["wrong_order", /happened: .*a\.patch/],
    ["wrong_prefix", /happened: .*"top-1\.0" was given, but not found/],
    ["no_prefix", /happened: the archive lacks top\/MODULE\.bazel\. .*give strip_prefix/],
  ])("fails, and names the cause: %s", (name, cause) => {
    expect(logOf(name)).toMatch(cause);
    expect(logOf(name)).toMatch(/status [1-9]\d*\n$/);
  });
});
