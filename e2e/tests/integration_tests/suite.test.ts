import { pathToFileURL } from "node:url";
import { zipSync } from "fflate";
import { beforeAll, describe, expect, it } from "vitest";
import { DEBIAN_VERSION, findBazel } from "../../harness/bazels.js";
import { failed, junitCases, passed } from "../../harness/expectations.js";
import { sha256, writeFiles } from "../../harness/files.js";
import { buildFile, child, declareBazel, moduleFile, outer, script, useRepoRule } from "../../harness/fixtures.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const sharedRoot = `${toolbox.scratch}/shared-output-root`;

/** Its repository rule reads a file without telling Bazel, which a reused server would not notice by itself. */
function suiteCase(path, name, targets = "") {
  const up = path.replace(/[^/]+/g, "..");
  return child(`project/${path}`, `text(name = "${name}")\nscript_test(name = "t", code = "exit 0")\n${targets}`, {
    name,
    "MODULE.bazel": `bazel_dep(name = "parent")\nlocal_path_override(module_name = "parent", path = "${up}")\nuse_repo_rule("@parent//:peek.bzl", "peek")(name = "peeked")
use_repo(use_extension("@parent//:peek.bzl", "peeking"), "by_extension")
use_repo_rule("@bazel_tools//tools/build_defs/repo:local.bzl", "new_local_repository")(name = "unchanged", path = "${toolbox.ruleset}/docs", build_file_content = "filegroup(name = 'docs')")
bazel_dep(name = "packed")`,
    "WORKSPACE.bzlmod": "",
  });
}

/** Two workspaces can differ only in a URL, of which one is wrong, and agree on the checksum. */
function downloads(path, file) {
  return child(`project/${path}`, "", {
    "MODULE.bazel": 'use_repo_rule("//:get.bzl", "get")(name = "got")',
    "get.bzl": `
      def _impl(rctx):
          rctx.download("${pathToFileURL(workspace.path(file))}", "BUILD", sha256 = "${sha256("# served")}")
      get = repository_rule(_impl)
    `,
  });
}

/** Gets its one module from a registry of its own, which has the same URL in every case. */
function withRegistry(path, version) {
  return child(`project/${path}`, "", {
    ".bazelrc": `common --registry=file://%workspace%/registry\ncommon --registry=${bazel.registry}\n`,
    "MODULE.bazel": 'bazel_dep(name = "m", version = "1.0")',
    "WORKSPACE.bzlmod": "",
    "registry/modules/m/1.0/MODULE.bazel": `module(name = "m", version = "${version}")`,
    "registry/modules/m/1.0/source.json": '{"type": "local_path", "path": "/unused"}',
    "registry/bazel_registry.json": "{}",
  });
}

const ALL =
  'source_tree = "@sources", tags = [], workspace_paths = ["a", "examples/broken", "examples/deep/er/c", "examples/d d"]';

describe("bazel_integration_suite", () => {
  let outcome;

  beforeAll(async () => {
    workspace.reset({
      ...outer(toolbox, {}),
      "MODULE.bazel": moduleFile(
        toolbox,
        // Only a WORKSPACE takes an override of a repository that it does not declare.
        declareBazel("seven", await findBazel(toolbox, DEBIAN_VERSION)),
        useRepoRule("source_tree"),
        'source_tree(name = "sources", path = "project")\n',
        useRepoRule("integration_testing_archives"),
        `integration_testing_archives(name = "archives", content = {"${pathToFileURL(workspace.path("other"))}": "${sha256("other")}"})`,
      ),
      ".bazelignore": "project\n",
      "BUILD.bazel": buildFile(`
        sh_binary(name = "runner", srcs = ["runner.sh"])
        bazel_integration_suite(name = "suite", bazel_version = "new", test_runner = ":runner", ${ALL})

        sh_binary(name = "litterer", srcs = ["litterer.sh"])
        genrule(name = "archive", srcs = ["checks.bzl"], outs = ["archive.tar"], cmd = "tar -chf $@ $<")
        bazel_integration_suite(name = "shares", bazel_binary = "prints_flags", test_runner = ":litterer", override_modules = {"m": ":archive"},
            startup_options = "--output_user_root=${sharedRoot}", env = {"ROOT": "${sharedRoot}"}, source_tree = "@sources", tags = ["no-sandbox"], workspace_paths = ["a", "examples/broken"])

        default_test_runner(name = "fetch", bazel_cmds = ["query @got//:*"])
        [
            bazel_integration_suite(name = name, bazel_version = "new", cache = cache, test_runner = ":fetch", source_tree = "@sources", tags = [], workspace_paths = ["right_url", "wrong_url"])
            for name, cache in {"downloads": None, "cached_downloads": "@archives"}.items()
        ]
        default_test_runner(name = "uses_override", bazel_cmds = ["build //:all"])
        bazel_integration_suite(name = "overridden", bazel_version = "seven", bazel_flags = ["--noenable_bzlmod"], test_runner = ":uses_override", override_repositories = {"lib": "lib.zip"},
            source_tree = "@sources", tags = [], workspace_paths = ["user", "no_user", "user_again"])

        default_test_runner(name = "loads", bazel_cmds = ["query //:BUILD.bazel"])
        bazel_integration_suite(name = "registries", bazel_version = "new", test_runner = ":loads", source_tree = "@sources", tags = [], workspace_paths = ["sound", "unsound"])
        sh_binary(name = "looks_around", srcs = ["looks_around.sh"])
        bazel_integration_suite(name = "apart", bazel_binary = "prints_flags", test_runner = ":looks_around", extra_workspaces = ["examples/d d"], ${ALL})
        bazel_integration_suite(name = "globbed", bazel_binary = "prints_flags", test_runner = ":looks_around", tags = [], extra_workspaces = ["plain/shared"],
            workspace_paths = ["plain/one", "plain/one/inner", "plain/two", "plain/shared"])
        sh_binary(name = "hangs", srcs = ["hangs.sh"])
        bazel_integration_suite(name = "hanging", bazel_binary = "prints_flags", test_runner = ":hangs", ${ALL})

        default_test_runner(name = "quick", bazel_cmds = ["--version"])
        bazel_integration_suite(name = "sharded", bazel_version = "quick", test_runner = ":quick", shard_count = 3, ${ALL})
        bazel_integration_suite(name = "filtered", bazel_version = "quick", test_runner = ":quick", ${ALL})
      `),
      prints_flags: '#!/bin/sh\nif [ "$1" = --version ]; then echo "bazel 7.0.0"; else echo "$@"; fi\n',
      "litterer.sh": script(`
        flags=$("$BIT_BAZEL_BINARY" build)
        folder=\${flags##*--override_module=m=}
        mkdir "\${folder%% --*}/litter"
        test -f "$ROOT/other/execroot/_main/bazel-out/precious"
      `),
      "runner.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        mkdir "$TEST_TMPDIR/packed"
        echo 'module(name = "packed")' >"$TEST_TMPDIR/packed/MODULE.bazel"
        echo "filegroup(name = '$(cat name)')" >"$TEST_TMPDIR/packed/BUILD"
        tar -C "$TEST_TMPDIR/packed" -cf "$TEST_TMPDIR/packed.tar" .
        cat >>MODULE.bazel <<END

        archive_override(
            module_name = "packed",
            urls = ["file://$TEST_TMPDIR/packed.tar"],
        )
        use_repo_rule("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")(name = "downloaded", url = "file://$TEST_TMPDIR/packed.tar")
        END
        # This comes first, because a server may notice a new fetch only in its second command.
        names=$("$BIT_BAZEL_BINARY" query @peeked//:all + @by_extension//:all + @packed//:all + @downloaded//:all)
        [[ $(cut -d: -f2 <<<"$names" | sort -u) == "$(cat name)" ]]
        echo "server $("$BIT_BAZEL_BINARY" info server_pid)"
        bin=$("$BIT_BAZEL_BINARY" info bazel-bin)
        for leftover in litter ../litter "$PWD.scratch" "$TEST_TMPDIR/litter" "$bin"/*.txt bazel-bin; do test ! -e "$leftover"; done
        touch litter ../litter "$PWD.scratch" "$TEST_TMPDIR/litter"
        "$BIT_BAZEL_BINARY" test //... @parent//... @unchanged//:docs
      `),
      "project/MODULE.bazel": 'module(name = "parent")',
      "project/.bazelignore": "a\nexamples",
      "project/BUILD.bazel": 'filegroup(name = "parent")',
      "project/peek.bzl": `
        def _impl(rctx):
            name = rctx.execute(["cat", rctx.workspace_root.get_child("name")]).stdout
            rctx.file("BUILD.bazel", "filegroup(name = '%s')" % name)
        peek = repository_rule(_impl)
        peeking = module_extension(lambda _: peek(name = "by_extension"))
      `,
      "looks_around.sh": script(`
        for leftover in litter "$TEST_UNDECLARED_OUTPUTS_DIR/litter"; do test ! -e "$leftover"; touch "$leftover"; done
        if ps -A -o args= | grep -x 'sleep 654'; then exit 1; fi
        sleep 654 >/dev/null 2>&1 &
        cd "$BIT_WORKSPACE_DIR/$(sed 's|[^/][^/]*|..|g' <<<"$BIT_SUITE_CASE")"
        echo "$BIT_SUITE_CASE sees" $(find . -type f -name name -exec awk 1 {} + | sort)
      `),
      "project/name": "parent",
      ...Object.fromEntries(
        ["one", "one/inner", "two", "shared"].flatMap((path) => [
          [`plain/${path}/WORKSPACE`, ""],
          [`plain/${path}/name`, path],
        ]),
      ),
      "hangs.sh": script('if [[ $(cat "$BIT_WORKSPACE_DIR/name") == b ]]; then sleep 600; fi\n'),
      ...withRegistry("sound", "1.0"),
      ...withRegistry("unsound", "not a version"),
      served: "# served",
      other: "other",
      ...downloads("right_url", "served"),
      ...downloads("wrong_url", "typo"),
      "lib.zip": Buffer.from(zipSync({ BUILD: Buffer.from('exports_files(["BUILD"])') })),
      ...child("project/user", 'filegroup(name = "f", srcs = ["@lib//:BUILD"])'),
      ...child("project/no_user"),
      ...child("project/user_again", 'filegroup(name = "f", srcs = ["@lib//:BUILD"])'),
      ...suiteCase("a", "a"),
      ...suiteCase("examples/broken", "b", 'script_test(name = "bad", code = "echo b is broken; exit 1")'),
      ...suiteCase("examples/deep/er/c", "c"),
      ...suiteCase("examples/d d", "d"),
    });
    writeFiles(sharedRoot, {
      "other/server/cmdline": "--workspace_directory=/elsewhere",
      "other/execroot/_main/bazel-out/precious": "",
    });
    outcome = await workspace.test(
      "//:suite",
      "//:sharded",
      "//:shares",
      "//:downloads",
      "//:cached_downloads",
      "//:overridden",
      "//:registries",
      "//:apart",
      "//:globbed",
    );
  });

  it("runs every case at any depth, even after a failure, and leaves nothing of one to the next", () => {
    const log = failed(outcome("suite"));
    expect(junitCases(outcome("suite").xml), log).toEqual([
      "a: passed",
      "examples/broken: failed",
      "examples/deep/er/c: passed",
      "examples/d d: passed",
    ]);
    expect(log).toMatch(
      /--test_filter=examples\/broken\n[\s\S]*Of 4 workspaces: 3 passed, 1 failed.\n\nFAILED: examples\/broken\n[\s\S]*\n {2}bazel test \/\/:suite --test_env=BIT_COLD=1 --test_filter=examples\/broken\n$/,
    );
    expect(log).not.toContain("(cached)");
    expect(workspace.read("bazel-testlogs/suite/test.outputs/cases/examples/broken/testlogs/bad/test.log")).toContain(
      "b is broken",
    );
  });

  it("gives a case real copies of its parent and of extra_workspaces, and no other case's files or processes", () => {
    const seen = (name) => passed(outcome(name)).match(/^.* sees .*$/gm);
    expect(seen("apart")).toEqual([
      "a sees a d parent",
      "examples/broken sees b d parent",
      "examples/deep/er/c sees c d parent",
      "examples/d d sees d parent",
    ]);
    expect(workspace.read("bazel-testlogs/apart/test.outputs/cases/examples/d d/litter")).toBe("");
    expect(seen("globbed")).toEqual([
      "plain/one sees one one/inner shared",
      "plain/one/inner sees one one/inner shared",
      "plain/two sees shared two",
      "plain/shared sees shared",
    ]);
  });

  it("gives each case fresh overrides, and leaves other workspaces in a shared output root alone", () => {
    passed(outcome("shares"));
  });

  it.each(["downloads", "cached_downloads"])("does not hand one case's download to the next in %s", (name) => {
    expect(junitCases(outcome(name).xml), outcome(name).log).toEqual(["right_url: passed", "wrong_url: failed"]);
  });

  it("tells for each case whether it used an override", () => {
    const { xml, log } = outcome("overridden");
    expect(junitCases(xml), log).toEqual(["user: passed", "no_user: failed", "user_again: passed"]);
  });

  it("reads each case's own module registry", () => {
    const { xml, log } = outcome("registries");
    expect(junitCases(xml), log).toEqual(["sound: passed", "unsound: failed"]);
    expect(log).toContain("Invalid version");
  });

  it("reports the cases that a timeout kept it from", async () => {
    const { xml, log } = (await workspace.test("--test_timeout=12", "//:hanging"))("hanging");
    expect(junitCases(xml).map((found) => found.split(": ")[1])).toEqual(["passed", "failed", "skipped", "skipped"]);
    expect(log).toContain("Of 4 workspaces: 1 passed");
  });

  it("uses one server", () => {
    const servers = outcome("suite").log.match(/^server \d+$/gm);
    expect([servers.length, new Set(servers).size]).toEqual([4, 1]);
  });

  it("gives each case to exactly one shard", () => {
    passed(outcome("sharded"));
    expect(
      outcome("sharded")
        .attempts.map(({ xml }) => junitCases(xml).join())
        .sort(),
    ).toEqual(["a: passed,examples/d d: passed", "examples/broken: passed", "examples/deep/er/c: passed"]);
  });

  it("takes a path or a pattern in --test_filter, and fails if nothing matches", async () => {
    const filtered = async (filter) => (await workspace.test(`--test_filter=${filter}`, "//:filtered"))("filtered");
    expect(junitCases((await filtered("a")).xml)).toEqual(["a: passed"]);
    expect(junitCases((await filtered("broken|/c$")).xml)).toEqual([
      "examples/broken: passed",
      "examples/deep/er/c: passed",
    ]);
    expect(failed(await filtered("nothing"))).toContain("matches none of: a examples/broken");
  });
});
