import { afterAll, beforeAll, expect, it } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { tarGz } from "../../harness/archives.js";
import { caseLog, junitCases } from "../../harness/expectations.js";
import { below, integrity } from "../../harness/files.js";
import { buildFile, script, withSourceTree } from "../../harness/fixtures.js";
import { serveRegistry } from "../../harness/web-registry.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const server = await serveRegistry(toolbox);
afterAll(() => server.close());

for (const name of ["lib", "extra", "gone"]) {
  const module = `module(name = "${name}", version = "1.0")`;
  const archive = await tarGz({ "MODULE.bazel": module, BUILD: 'exports_files(["f"])', f: "" });
  const source = JSON.stringify({ url: `${server.url}/${name}.tar.gz`, integrity: integrity(archive) });
  server.files[`/${name}.tar.gz`] = archive;
  server.files[`/registry/modules/${name}/1.0/MODULE.bazel`] = module;
  server.files[`/registry/modules/${name}/1.0/source.json`] = source;
}
server.files["/registry/modules/gone/metadata.json"] = '{"yanked_versions": {"1.0": "it eats files"}}';

const RESOLVE = "bazel query //:all";
const BUILD = "bazel query @lib//:f";
const save = (name) => `cp MODULE.bazel.lock "$BIT_STAGING_DIR/${name}"`;
const restore = (name, edit = "") => `sed '${edit}' "$BIT_STAGING_DIR/${name}" >MODULE.bazel.lock`;
const equals = (name) => `diff MODULE.bazel.lock "$BIT_STAGING_DIR/${name}"`;
const refuses = (command, message) => `if ${command} 2>errors; then exit 1; fi\ngrep '${message}' errors`;
const NO_LOCKFILE = "test ! -e MODULE.bazel.lock";
const NO_YANKS = '/"selectedYankedVersions"/,/}/c\\\n  "selectedYankedVersions": {},';

/** Each has its modules, and a script that must pass. The first two are cold. */
const CASES = {
  resolves: [["lib"], RESOLVE, save("small")],
  builds: [["lib"], BUILD, equals("small")],
  outgrown: [["lib", "extra"], restore("small"), BUILD, save("large")],
  outgrown_again: [["lib", "extra"], restore("small"), BUILD, equals("large")],
  shrunk: [["lib"], BUILD, equals("small")],
  locked: [["lib"], restore("small", "s/^  / /"), save("spaced"), BUILD, equals("spaced")],
  other_format: [["lib"], restore("small", 's/\\(lockFileVersion": \\)[0-9]*/\\111/'), BUILD, equals("small")],
  other_format_again: [["lib"], restore("small", 's/\\(lockFileVersion": \\)[0-9]*/\\111/'), BUILD, equals("small")],
  stale: [
    ["lib", "extra"],
    restore("small"),
    refuses(`${BUILD} --lockfile_mode=error`, "Missing checksum"),
    equals("small"),
  ],
  unlocked: [["lib"], `${BUILD} --lockfile_mode=off`, NO_LOCKFILE],
  wrong_registry: [
    ["lib"],
    "sed 's|/registry|/typo|' .bazelrc >rc && mv rc .bazelrc",
    refuses(BUILD, "not found in registries"),
    NO_LOCKFILE,
  ],
  yanked_allowed: [["lib", "gone"], `${BUILD} --allow_yanked_versions=all`, save("yanked")],
  yanked: [["lib", "gone"], refuses(BUILD, "it eats files"), NO_LOCKFILE],
  locked_before_the_yank: [["lib", "gone", "extra"], restore("yanked", NO_YANKS), BUILD],
  yanked_still: [["lib", "gone"], refuses(BUILD, "it eats files")],
};
let outcome;

beforeAll(async () => {
  const project = Object.entries(CASES).map(([name, [modules, ...lines]]) =>
    below(`project/${name}`, {
      "MODULE.bazel": modules.map((module) => `bazel_dep(name = "${module}", version = "1.0")\n`).join(""),
      "WORKSPACE.bzlmod": "",
      BUILD: "",
      ".bazelrc": server.bazelrc,
      "case.sh": lines.join("\n"),
    }),
  );
  workspace.reset(
    withSourceTree(toolbox, {
      "BUILD.bazel": buildFile(`
        bazel_integration_suite(name = "suite", bazel_version = "new", source_tree = "@sources", test_runner = "runner.sh", tags = [], workspace_paths = ${starlark(Object.keys(CASES))})
      `),
      "runner.sh": script(`
        exec 3<>/dev/tcp/127.0.0.1/${new URL(server.url).port}
        printf 'GET /case/%s HTTP/1.0\\r\\n\\r\\n' "$BIT_SUITE_CASE" >&3 && read -r _ <&3
        cd "$BIT_WORKSPACE_DIR"
        source ./case.sh
      `),
      ...Object.assign({}, ...project),
    }),
  );
  outcome = (await workspace.test("//:suite"))("suite");
});

function requestsOf(name) {
  const later = server.requests.slice(server.requests.indexOf(`/case/${name}`) + 1);
  return later.slice(
    0,
    [...later, "/case/"].findIndex((path) => path.startsWith("/case/")),
  );
}

it.each(Object.keys(CASES))("leaves the verdict and the lockfile of a cold run: %s", (name) => {
  expect(junitCases(outcome.xml), caseLog(outcome, name)).toContain(`${name}: passed`);
});

it("asks for a module's files only the first time", () => {
  expect(requestsOf("resolves")).toContain("/registry/modules/lib/1.0/source.json");
  expect(requestsOf("builds")).toContain("/lib.tar.gz");
  expect(requestsOf("builds").filter((path) => path.startsWith("/registry"))).toEqual([]);
  expect(requestsOf("outgrown").filter((path) => !path.includes("/extra/"))).toEqual([]);
  for (const name of ["outgrown_again", "shrunk", "locked", "other_format", "other_format_again"])
    expect(requestsOf(name), name).toEqual([]);
});

it("repeats no run", () => {
  expect(outcome.log).not.toContain("does not count");
});
