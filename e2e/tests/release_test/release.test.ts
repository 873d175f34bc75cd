import { readFileSync } from "node:fs";
import { beforeAll, expect, inject, it } from "vitest";
import { failed, junitCases, passed } from "../../harness/expectations.js";
import { below } from "../../harness/files.js";
import { buildFile, CHILD_RULES, moduleFile, outer, useRepoRule } from "../../harness/fixtures.js";
import { run, succeeds } from "../../harness/process.js";
import { Workspace } from "../../harness/workspace.js";

const toolbox = inject("toolbox");
const workspace = new Workspace(toolbox);

const RULESET = {
  "MODULE.bazel": `
    # module(name = "commented")
    module(
        name = "my_rules",
        repo_name = "mine",
    )
    bazel_dep(name = "bazel_skylib", version = "1.7.1", dev_dependency = True)
  `,
  ".bazelignore": "e2e\n",
  ".gitattributes": "tests export-ignore\n",
  ".gitignore": "*.tmp\n",
  "BUILD.bazel": 'filegroup(name = "template", srcs = ["template.txt"])',
  "defs.bzl": CHILD_RULES,
  "template.txt": "",
  "a:b \u00e9.sh": "#!/bin/sh\n",
  "junk.tmp": "",
  "tests/BUILD.bazel": 'load("@bazel_skylib//:bzl_library.bzl", "bzl_library")',
  "e2e/smoke/MODULE.bazel": 'bazel_dep(name = "my_rules", version = "1.0")',
  "e2e/smoke/BUILD.bazel": 'load("@my_rules//:defs.bzl", "script_test")\nscript_test(name = "t", code = "true")',
};
const VARIANTS = {
  good: {},
  lacks_file: { ".gitattributes": "tests export-ignore\ntemplate.txt export-ignore\n" },
  lacks_test_module: { ".gitattributes": "tests export-ignore\ne2e export-ignore\n" },
  dev_dependency: { ".gitattributes": "" },
  other_name: { "MODULE.bazel": 'module(name = "other_rules")' },
  failing_test: { "e2e/smoke/BUILD.bazel": RULESET["e2e/smoke/BUILD.bazel"].replace("true", "false") },
};
const NAMES = Object.keys(VARIANTS);
let outcome;

beforeAll(async () => {
  workspace.reset({
    ...outer(toolbox, {}),
    ".bazelignore": "trees\n",
    "MODULE.bazel": moduleFile(
      toolbox,
      useRepoRule("source_tree"),
      ...NAMES.map((name) => `source_tree(name = "${name}", path = "trees/${name}")\n`),
    ),
    "BUILD.bazel": buildFile(`
      NAMES = ${JSON.stringify(NAMES)}
      [git_archive(name = name + "_release", prefix = "my_rules-1.0", source_tree = "@" + name) for name in NAMES]
      [bazel_release_test(name = name, archive = name + "_release", bazel_version = "new", module = "my_rules", tags = [], test_module = "e2e/smoke") for name in NAMES]
    `),
    ...Object.assign({}, ...NAMES.map((name) => below(`trees/${name}`, { ...RULESET, ...VARIANTS[name] }))),
  });
  outcome = await workspace.test("//:all");
});

it("packs what git archive would, with the same bytes each time", async () => {
  const tree = workspace.path("trees/good");
  const git = (...args) =>
    succeeds(run("git", [`--git-dir=${workspace.path("git")}`, `--work-tree=${tree}`, ...args], { cwd: tree }));
  await git("init", "-q");
  await git("add", "-A");
  await git(
    "archive",
    "--prefix=my_rules-1.0/",
    "-o",
    workspace.path("by-git.tar"),
    (await git("write-tree")).stdout.trim(),
  );
  const list = async (path) =>
    (await succeeds(run("tar", ["-tvf", workspace.path(path)]))).stdout.replace(/ \d{4}-\S+ \S+/g, "");
  const listing = await list("bazel-bin/good_release.tar.gz");
  expect(listing).toBe(await list("by-git.tar"));
  expect(listing).toMatch(/^-rwx.*\/a:b /m);
  expect(listing).not.toMatch(/tests|junk/);

  const bytes = () => readFileSync(workspace.path("bazel-bin/good_release.tar.gz"));
  const first = bytes();
  expect((await succeeds(workspace.bazel("build", "--action_env=AGAIN=1", "//:good_release"))).output).toMatch(
    /1 \S*sandbox/,
  );
  expect(bytes().equals(first)).toBe(true);
});

it("builds the module from a consumer, then builds and tests its test module", () => {
  expect(passed(outcome("good"))).toContain("Executed 1 out of 1 test");
  expect(junitCases(outcome("good").xml)).toHaveLength(4);
  expect(failed(outcome("failing_test"))).toContain("FAILED step 4 of 4: test e2e/smoke");
});

it.each([
  ["lacks_file", /happened: the archive seems to lack a file: .*template\.txt/],
  ["lacks_test_module", /happened: the archive lacks e2e\/smoke\/MODULE\.bazel/],
  ["dev_dependency", /happened: .*such as a dev dependency: .*'@bazel_skylib'.*\nIf that .* export-ignore/],
  ["other_name", /expected: MODULE\.bazel to name the module my_rules\n {2}happened: it names other_rules/],
])("names the cause: %s", (name, cause) => {
  expect(failed(outcome(name))).toMatch(cause);
});
