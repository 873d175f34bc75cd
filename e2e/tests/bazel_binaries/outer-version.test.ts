import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { writeFiles } from "../../harness/files.js";
import { dependOnRuleset, outer, PLATFORM, USE_EXTENSION } from "../../harness/fixtures.js";
import { fails, run, succeeds } from "../../harness/process.js";
import { standIn } from "../../harness/release-hosts.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const mirror = join(toolbox.scratch, "outer-mirror");
const restarted = new Workspace(toolbox, { name: "restarted" });

function declare(workspace, ruleset) {
  for (const version of [bazel.version, "7.9.0", "8.0.0"])
    writeFiles(mirror, { [`${version}/bazel-${version}-${PLATFORM}`]: standIn(version) });
  const tags = 'bazel_binaries.download(version = "outer")\nbazel_binaries.download(version = "7.9.0")';
  return workspace.reset(
    outer(toolbox, {
      "MODULE.bazel": `${dependOnRuleset({ ...toolbox, ruleset })}${USE_EXTENSION}${tags}\nuse_repo(bazel_binaries, "bazel_binaries")\n`,
      ".bazelrc": `common --repo_env=BAZELISK_BASE_URL=${pathToFileURL(mirror)}\n`,
      "BUILD.bazel": `load("@bazel_binaries//:defs.bzl", b = "bazel_binaries")
genrule(name = "facts", tools = [b.label("outer")], outs = ["facts.txt"], cmd = "(echo {} {}; $(execpath {})) >$@".format(b.versions.current, " ".join(b.versions.all), b.label("outer")))`,
    }),
  );
}

/** There is one real Bazel to run, so a copy of the ruleset takes the version from `expression`. */
function rulesetReporting(name, expression) {
  const ruleset = join(toolbox.scratch, name);
  const file = "bazel_integration_test/private/bazel_binaries/outer_version.bzl";
  cpSync(toolbox.ruleset, ruleset, { recursive: true });
  writeFiles(ruleset, {
    [file]: readFileSync(join(ruleset, file), "utf8").replace("native.bazel_version", expression),
  });
  return ruleset;
}

it("is the running Bazel's version, under the name outer", async () => {
  const workspace = declare(new Workspace(toolbox), toolbox.ruleset);
  await succeeds(workspace.bazel("build", "//:facts"));
  expect(workspace.read("bazel-bin/facts.txt")).toBe(`outer 7.9.0 outer\n${bazel.version}\n`);
  expect(workspace.read("MODULE.bazel.lock")).not.toContain("bazel_outer");
});

it("fails in a development build, but only where that binary is needed", async () => {
  const workspace = declare(new Workspace(toolbox), rulesetReporting("development-ruleset", '""'));
  await succeeds(workspace.bazel("build", "@bazel_binaries//:bazel_7_9_0"));
  expect(await fails(workspace.bazel("build", "//:facts"))).toContain(
    'the version is "outer", but the outer Bazel is a development build with no version. Name a version',
  );
});

it("follows an upgrade that keeps the output base and the lockfile", async () => {
  // Like the real version, the file is no input that Bazel knows of.
  const file = join(toolbox.scratch, "reported-version");
  declare(restarted, rulesetReporting("upgraded-ruleset", `rctx.read(${starlark(file)}, watch = "no")`));
  for (const [reported, version] of [
    ["7.9.0- (@non-git)", "7.9.0"],
    ["8.0.0", "8.0.0"],
  ]) {
    writeFiles("/", { [file]: reported });
    const [program, ...startup] = restarted.commandLine;
    await succeeds(
      run(program, [...startup, "--batch", "query", "--noimplicit_deps", "deps(@bazel_binaries//:bazel_outer, 1)"], {
        cwd: restarted.root,
      }),
    );
    expect(readFileSync(join(restarted.repository("build_bazel_bazel_outer"), "bin/bazel"), "utf8")).toBe(
      standIn(version),
    );
  }
});
