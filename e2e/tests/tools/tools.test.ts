import { chmodSync, existsSync, lstatSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, it } from "vitest";
import { emptyFolder, remove, utf16, writeFiles } from "../../harness/files.js";
import { buildFile, MODULE, outer } from "../../harness/fixtures.js";
import { fails, run, succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);

const TREE = {
  ".bazelignore": "\uFEFF# comment\r\nignored [x]/ \r\n",
  ".git/child/WORKSPACE": "",
  ".git/child/BUILD": "",
  "ignored [x]/child/WORKSPACE": "",
  "ignored [x]/child/BUILD": "",
  "not_a_child/BUILD": "",
  "examples/a b/MODULE.bazel": "",
  "examples/a b/BUILD.bazel": "not Starlark (",
  "examples/a b/BUILD": "",
  "examples/a b/bazel-loop": { link: "../.." },
  "examples/a b/é/bazel-mine": { link: "BUILD" },
  "examples/a b/é/BUILD": "not Starlark (",
  "examples/a b/nested/REPO.bazel": "",
  "examples/a b/nested/pkg/BUILD": "",
  "examples/a b/nested/bazel-out": { link: "nowhere" },
  "examples/z/WORKSPACE.bazel": "",
  "examples/z/BUILD": "",
};
const PACKAGES = ["examples/a b", "examples/a b/nested/pkg", "examples/a b/é", "examples/z"];
const VALUE = '"examples/a b,examples/a b/nested/pkg,examples/z"';

describe("under bazel run", () => {
  const tool = (name, ...args) => workspace.bazel("run", `@${MODULE}//tools:${name}`, "--", ...args);

  it("lists the packages, and deletes them so that Bazel stops loading them", async () => {
    workspace.reset({ ...outer(toolbox, {}), ...TREE, ".bazelignore": ".git\r\nignored [x]\r\n", ".bazelrc": "" });
    workspace.write({
      "examples/a b/dist/bin": { link: "/gone/execroot/_main/bazel-out/k8/bin" },
      "examples/a b/own/bin": { link: "/gone/bin" },
    });
    expect((await succeeds(tool("find_child_workspace_packages"))).stdout).toBe(`${PACKAGES.join("\n")}\n`);
    expect((await succeeds(tool("remove_child_wksp_bazel_symlinks"))).stdout.trim().split("\n").sort()).toEqual([
      "Removed examples/a b/bazel-loop",
      "Removed examples/a b/dist/bin",
      "Removed examples/a b/nested/bazel-out",
    ]);
    expect(existsSync(workspace.path("bazel-bin"))).toBe(true);

    await fails(workspace.bazel("query", "//examples/..."));
    expect(await fails(tool("update_deleted_packages", "--check"))).toContain("is out of date");
    expect((await succeeds(tool("update_deleted_packages"))).stderr).toContain("WARNING: left out examples/a b/é,");
    await succeeds(tool("update_deleted_packages", "--check"));
    expect((await succeeds(workspace.bazel("query", "//...:*"))).stdout).not.toContain("examples");
  });

  it("are found with rlocation", async () => {
    const names = [
      "create_scratch_dir",
      "find_child_workspace_packages",
      "remove_child_wksp_bazel_symlinks",
      "update_deleted_packages",
    ];
    workspace.reset(
      outer(toolbox, {
        "BUILD.bazel": buildFile(
          `sh_binary(name = "user", srcs = ["user.sh"], data = ${JSON.stringify(names.map((name) => `@${MODULE}//tools:${name}`))}, deps = ["@bazel_tools//tools/bash/runfiles"])`,
        ),
        "user.sh": `#!/usr/bin/env bash\nexport RUNFILES_DIR=$0.runfiles\nsource "$RUNFILES_DIR/bazel_tools/tools/bash/runfiles/runfiles.bash"
for name in ${names.join(" ")}; do "$(rlocation ${MODULE}/tools/$name.sh)" --help || exit; done`,
      }),
    );
    const { stdout } = await succeeds(workspace.bazel("run", "//:user"));
    for (const name of names) expect(stdout).toContain(`  ${name} [--workspace DIR]`);
  });
});

describe("as scripts", () => {
  const root = join(toolbox.scratch, "tools", "the root");
  const tool = (name, ...args) => run(join(toolbox.ruleset, `tools/${name}.sh`), ["--workspace", root, ...args]);
  const read = (path) => readFileSync(join(root, path), "utf8");

  beforeEach(() => {
    emptyFolder(join(root, ".."));
    writeFiles(root, TREE);
  });

  it.each([
    [
      "a plain line",
      "build --deleted_packages=old\nquery --deleted_packages=\n",
      "build --deleted_packages=@\nquery --deleted_packages=@\n",
    ],
    [
      "CRLF, a mark and no last newline",
      "\uFEFFbuild -k\r\nbuild --deleted_packages=a\r\ntest -k",
      "\uFEFFbuild -k\r\nbuild --deleted_packages=@\r\ntest -k",
    ],
    [
      "comments and other flags",
      "# build --deleted_packages=x\nbuild -k  --deleted_packages='a b' -s # --deleted_packages=y\n",
      "# build --deleted_packages=x\nbuild -k  --deleted_packages=@ -s # --deleted_packages=y\n",
    ],
    ["a continued line", "build \\\n  --deleted_packages=a,\\\nb -k\n", "build \\\n  --deleted_packages=@ -k\n"],
    [
      "no such line",
      "build -k\r\n# --deleted_packages=\r\ntest -k",
      "build -k\r\n# --deleted_packages=\r\ntest -k\r\ncommon --deleted_packages=@\r\n",
    ],
  ])("update_deleted_packages changes only the value, with %s", async (_, before, after) => {
    writeFiles(root, { ".bazelrc": before });
    await succeeds(tool("update_deleted_packages"));
    expect(read(".bazelrc")).toBe(after.replaceAll("@", VALUE));
    await succeeds(tool("update_deleted_packages", "--check"));
  });

  const [SPACED, NESTED] = ['"examples/a b"', '"examples/a b/nested/pkg"'];
  const each = (command, ...values) => values.map((value) => `${command} --deleted_packages=${value}\n`).join("");

  it.each([
    [
      "adds and drops lines",
      `# children\n${each("common", "examples/gone", "examples/z # mine", "zzz")}build -k\n`,
      `# children\n${each("common", SPACED, NESTED, "examples/z # mine")}build -k\n`,
    ],
    [
      "treats each command by itself",
      each("build", "a") + each("query", "a") + each("build", "b") + each("query", "b") + each("test", "a"),
      each("build", SPACED, NESTED, "examples/z") + each("query", SPACED, NESTED, "examples/z") + each("test", VALUE),
    ],
    [
      "keeps the order and the quotes",
      each("common", "examples/z", "'examples/a b/nested/pkg'", "examples/a\\ b"),
      each("common", "examples/z", "'examples/a b/nested/pkg'", "examples/a\\ b"),
    ],
    [
      "keeps CRLF, a mark and no last newline",
      `\uFEFF${each("common", "a", "b").replaceAll("\n", "\r\n")}test -k`,
      `\uFEFF${each("common", SPACED, NESTED, "examples/z").replaceAll("\n", "\r\n")}test -k`,
    ],
    [
      "keeps a space before the value",
      each("common", "a", "b").replaceAll("=", " "),
      each("common", SPACED, NESTED, "examples/z").replaceAll("=", " "),
    ],
    ["is not that form beside a list", each("common", "a", "b", "c,d"), each("common", VALUE, VALUE, VALUE)],
  ])("update_deleted_packages, with a line for each package, %s", async (_, before, after) => {
    writeFiles(root, { ".bazelrc": before });
    expect((await tool("update_deleted_packages", "--check")).status).toBe(before === after ? 0 : 1);
    await succeeds(tool("update_deleted_packages"));
    expect(read(".bazelrc")).toBe(after);
    await succeeds(tool("update_deleted_packages", "--check"));
  });

  it("update_deleted_packages leaves one of those lines after the last child is deleted", async () => {
    writeFiles(root, { ".bazelrc": each("build", "a", "examples/z") });
    remove(join(root, "examples"));
    await succeeds(tool("update_deleted_packages"));
    expect(read(".bazelrc")).toBe(each("build", ""));
  });

  it("update_deleted_packages takes --bazelrc and --exclude_dir, and keeps a link and the mode", async () => {
    writeFiles(root, { "real.rc": "build --deleted_packages=\n", "link.rc": { link: "real.rc" } });
    chmodSync(join(root, "real.rc"), 0o640);
    await succeeds(
      tool(
        "update_deleted_packages",
        "--bazelrc",
        join(root, "link.rc"),
        "--exclude_dir",
        "examples/a b/",
        "--exclude_dir=other",
      ),
    );
    expect(read("real.rc")).toBe("build --deleted_packages=examples/z\n");
    expect([lstatSync(join(root, "link.rc")).isSymbolicLink(), statSync(join(root, "real.rc")).mode & 0o777]).toEqual([
      true,
      0o640,
    ]);
  });

  it("find_child_workspace_packages follows a link to another folder of the workspace, and no other", async () => {
    writeFiles(root, {
      "examples/z/shared": { link: "../../not_a_child" },
      "examples/z/up": { link: ".." },
      "examples/z/away": { link: toolbox.ruleset },
      "not_a_child/loop": { link: "." },
    });
    const { stdout, stderr } = await succeeds(tool("find_child_workspace_packages"));
    expect([stdout, stderr]).toEqual([`${[...PACKAGES, "examples/z/shared"].join("\n")}\n`, ""]);
  });

  it("leaves out what ignore_directories in REPO.bazel names", async () => {
    const children = [
      "node_modules/x",
      "web/deep/node_modules/x",
      "a.b+/out-1",
      "aXb+/out-1",
      "a.b+/deep/out-1",
      "kept",
    ];
    writeFiles(
      root,
      Object.fromEntries(
        children.flatMap((path) => [
          [`${path}/MODULE.bazel`, ""],
          [`${path}/BUILD`, ""],
        ]),
      ),
    );
    writeFiles(root, {
      "REPO.bazel": `\uFEFFrepo(licenses = ["kept"])\r\n# ignore_directories(["kept"])\r\nignore_directories([\r\n  "**/node_modules",  # "kept" (no)\r\n  'a.b+/out-*', "examples/**",\r\n] + MORE)\r\n`,
    });
    const { stdout, stderr } = await succeeds(tool("find_child_workspace_packages"));
    expect(stdout.trim().split("\n").sort()).toEqual(["a.b+/deep/out-1", "aXb+/out-1", "kept"]);
    expect(stderr).toContain("ignore_directories in REPO.bazel uses MORE");
  });

  it("warns where a byte-order mark hides an entry of .bazelignore from Bazel", async () => {
    writeFiles(root, { ".bazelignore": "\uFEFFexamples\n" });
    expect((await succeeds(tool("find_child_workspace_packages"))).stderr).toContain("starts with a byte-order mark");
  });

  it("update_deleted_packages empties the list after the last child is deleted", async () => {
    await succeeds(tool("update_deleted_packages"));
    remove(join(root, "examples"));
    await succeeds(tool("update_deleted_packages"));
    expect(read(".bazelrc")).toBe("common --deleted_packages=\n");
    expect((await succeeds(tool("find_child_workspace_packages"))).stdout).toBe("");
  });

  it.each([
    [{ ".bazelrc": utf16("build -k\n") }, [], "is UTF-16"],
    [{ ".bazelrc": "build -k\n", "examples/z/a,b/BUILD": "" }, [], "examples/z/a,b has a comma"],
    [{ ".bazelrc": "build -k\n" }, ["--check"], "is out of date"],
    [{ ".bazelrc": "build -k\n" }, ["--chek"], "unknown argument '--chek'"],
    [{ ".bazelrc": "build -k\n" }, ["--bazelrc"], "--bazelrc needs a value"],
  ])("update_deleted_packages refuses and writes nothing: %#", async (files, args, message) => {
    writeFiles(root, files);
    expect(await fails(tool("update_deleted_packages", ...args))).toContain(message);
    expect(readFileSync(join(root, ".bazelrc"))).toEqual(Buffer.from(files[".bazelrc"]));
  });

  it("find_child_workspace_packages looks into a user's own bazel-* folders and links, and not into Bazel's", async () => {
    writeFiles(root, {
      "not_a_child/bazel-checks/BUILD": "",
      "not_a_child/bazel-bin": { link: "bazel-checks" },
      "examples/z/bazel-shared": { link: "../../not_a_child" },
      "examples/z/bazel-z": { link: join(root, "base/execroot/_main") },
      "base/execroot/_main/BUILD": "",
    });
    const found = (await succeeds(tool("find_child_workspace_packages"))).stdout.trim().split("\n");
    expect(found).toEqual([...PACKAGES, "examples/z/bazel-shared", "examples/z/bazel-shared/bazel-checks"]);
  });

  it("create_scratch_dir copies dotfiles, follows links, survives loops and replaces the last copy", async () => {
    writeFiles(root, {
      "run.sh": "#!/bin/sh\n",
      "link.txt": { link: "run.sh" },
      linked: { link: "examples/z" },
      "examples/z/up": { link: ".." },
      "bazel-checks/real": "",
      "bazel-bin": { link: "not_a_child" },
      "examples/z/bazel-renamed": { link: join(root, "../base/execroot/_main") },
      "../base/execroot/_main/built": "",
    });
    writeFiles(`${root}.scratch`, { stale: "" });
    expect((await succeeds(tool("create_scratch_dir"))).stdout).toBe(`${root}.scratch\n`);
    const copied = readdirSync(`${root}.scratch`, { recursive: true, encoding: "utf8" });
    expect(copied).toEqual(
      expect.arrayContaining([".bazelignore", "link.txt", "linked/BUILD", "examples/a b/é/BUILD"]),
    );
    expect(
      copied
        .filter((path) => /bazel-|\.git|stale/.test(path) || lstatSync(join(`${root}.scratch`, path)).isSymbolicLink())
        .sort(),
    ).toEqual(["bazel-checks", "bazel-checks/real", "examples/a b/é/bazel-mine"]);
    expect(statSync(`${root}.scratch/link.txt`).mode & 0o100).toBe(0o100);
  });

  it("create_scratch_dir copies the current folder, also when its caller was started by bazel run", async () => {
    const options = { cwd: join(root, "examples/z"), env: { BUILD_WORKING_DIRECTORY: root } };
    const { stdout } = await succeeds(run(join(toolbox.ruleset, "tools/create_scratch_dir.sh"), [], options));
    expect(stdout).toBe(`${root}/examples/z.scratch\n`);
  });

  it.each(["..", ".", "examples"])("create_scratch_dir refuses to wipe %s", async (scratch) => {
    expect(await fails(tool("create_scratch_dir", "--scratch", join(root, scratch)))).toContain(
      "lie one inside the other",
    );
    expect(read("examples/z/BUILD")).toBe("");
  });
});
