/** How pins reach a child's lockfile, and what is read back, with a stand-in for the call of Bazel. */
import { existsSync, mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { emptyFolder, remove, sha256, writeFiles } from "../harness/files.js";
import { inBash } from "./bash.js";

const root = mkdtempSync(join(tmpdir(), "recorded-"));
afterAll(() => remove(root));

const [A, B] = [sha256("a"), sha256("b")];
const SOURCE = "https://r/modules/m/1/source.json";
const FACTS = `registry sha256/${A} ${SOURCE}\nregistry - https://first/x\nyanked m@1 "a \\"b\\""\nlock 8.3.0 18\nrecorded_pins\n`;
const lock = (format, registryFileHashes, indent = 2) =>
  JSON.stringify(
    { lockFileVersion: format, registryFileHashes, selectedYankedVersions: {}, moduleExtensions: { e: 1 } },
    null,
    indent,
  );
const readIfThere = (path) => (existsSync(join(root, path)) ? readFileSync(join(root, path), "utf8") : undefined);

const LIBRARIES = ["lib/lockfile", "lib/rc", "lib/servers", "lib/versions", "launcher/loan", "launcher/pins"];
const SET_UP = 'state=$PWD call_workspace=$PWD/w given_facts=$PWD/facts BIT_CHILD_VERSION=$1 rc_options=("${@:2}")';
const prepare = (more) =>
  writeFiles(emptyFolder(root), { facts: FACTS, "logs/.keep": "", "w/MODULE.bazel": "", ...more });

/** `writes` is the lockfile that the call leaves, if it resolves. */
async function call({ own, writes, flags = [], version = "8.3.0", settings = "" } = {}) {
  prepare({ ...(own && { "w/MODULE.bazel.lock": own }), ...(writes && { writes }) });
  const printed = await inBash(
    LIBRARIES,
    `
      ${SET_UP}
      ${settings}
      pins_choose
      pins_begin
      cp w/MODULE.bazel.lock during || true
      cp writes w/MODULE.bazel.lock || true
      pins_end
      cat "\${pins_read:-/dev/null}"
    `,
    [version, ...flags],
    { cwd: root },
  );
  const during = readIfThere("during");
  return { during: during && JSON.parse(during), after: readIfThere("w/MODULE.bazel.lock"), printed };
}

it.each([
  ["none", undefined],
  ["one of another format", lock(13, { [SOURCE]: B })],
])("gives a child that has %s a lockfile with the pins, and takes it back if Bazel writes none", async (_, own) => {
  const { during, after, printed } = await call({ own });
  expect(during).toMatchObject({
    lockFileVersion: 18,
    registryFileHashes: { [SOURCE]: A, "https://first/x": "not found" },
    selectedYankedVersions: { "m@1": 'a "b"' },
  });
  expect([after, printed]).toEqual([own, ""]);
});

it.each([0, 2, 4])("lets the child's own pins hold, indented by %i", async (indent) => {
  const { during } = await call({ own: lock(18, { [SOURCE]: B }, indent).replaceAll("\n", "\r\n") });
  expect(during).toMatchObject({
    registryFileHashes: { [SOURCE]: B, "https://first/x": "not found" },
    moduleExtensions: { e: 1 },
  });
  expect(during.selectedYankedVersions).toEqual({});
});

it("lists what Bazel wrote, and keeps that file unless the mode is off", async () => {
  const [own, writes] = [lock(18, {}), lock(18, { [SOURCE]: B, "file:///x": A })];
  const printed = `lock 8.3.0 18\nregistry sha256/${B} ${SOURCE}\n`;
  expect(await call({ own, writes })).toMatchObject({ after: writes, printed });
  const off = await call({ own, writes, flags: ["--lockfile_mode=off"] });
  expect(off).toMatchObject({ after: own, printed });
  expect(off.during.moduleExtensions).toEqual({});
});

it("adds nothing under --lockfile_mode=error", async () => {
  const own = lock(18, { "https://r/y": B });
  const { during, printed } = await call({ own, flags: ["--lockfile_mode", "error"] });
  expect([during, printed]).toEqual([JSON.parse(own), `lock 8.3.0 18\nregistry sha256/${B} https://r/y\n`]);
});

it("spells a pin with the password of its registry", async () => {
  const { during } = await call({ flags: ["--registry=https://me:pw@r"] });
  expect(during.registryFileHashes[SOURCE.replace("//", "//me:pw@")]).toBe(A);
});

it("takes the format of a version that was not recorded from its own answer", async () => {
  const flags = ["--incompatible_use_plus_in_repo_names"];
  const plus = await call({ version: "7.7.2", flags, settings: "lockfile_format=13", writes: lock(14, {}) });
  expect([plus.during.lockFileVersion, plus.printed]).toEqual([14, "lock 7.7.2 13\n"]);
  expect((await call({ version: "8.8.0", settings: "lockfile_format=28" })).during.lockFileVersion).toBe(28);
  expect((await call({ version: "8.1.0" })).during).toBeUndefined();
});

it("says so when a Bazel writes a lockfile without pins", async () => {
  const writes = '{\n  "lockFileVersion": 6\n}';
  expect((await call({ version: "7.1.0", settings: "recorded_report=r", writes })).printed).toBe("old 7.1.0 6\n");
});

it("leaves a lockfile that is no JSON for Bazel to refuse", async () => {
  prepare({ "w/MODULE.bazel.lock": "<<<<<<< HEAD" });
  const code = `${SET_UP}; pins_choose; pins_begin; cat w/MODULE.bazel.lock; pins_end`;
  expect(await inBash(LIBRARIES, code, ["8.3.0"], { cwd: root })).toBe("<<<<<<< HEAD");
});

describe.each([
  ["among the test's files", ""],
  ["in the user's checkout", "state=$PWD/state; mkdir -p state/logs"],
])("in a workspace %s", (_, settings) => {
  const own = lock(18, { "https://r/own": B });
  const off = (code) =>
    inBash(LIBRARIES, `${SET_UP}; ${settings}\npins_choose; ${code}`, ["8.3.0", "--lockfile_mode=off"], { cwd: root });
  const waitFor = (file) => `until [[ -e ${file} ]]; do sleep 0.01; done`;
  const isAsItWas = () => {
    expect(readIfThere("w/MODULE.bazel.lock")).toBe(own);
    expect(readdirSync(join(root, "w"))).toEqual(["MODULE.bazel", "MODULE.bazel.lock"]);
  };

  it("the pins stay until the last of two calls has ended", async () => {
    prepare({ "w/MODULE.bazel.lock": own });
    const [, seen] = await Promise.all([
      off(`pins_begin; touch first; ${waitFor("second")}; pins_end; touch ended`),
      off(`${waitFor("first")}; pins_begin; touch second; ${waitFor("ended")}; cat w/MODULE.bazel.lock; pins_end`),
    ]);
    expect(JSON.parse(seen).registryFileHashes[SOURCE]).toBe(A);
    isAsItWas();
  });

  it.each(["pins_begin; pins_end", "loan_settle_all"])("a killed call's pins are taken out by: %s", async (next) => {
    prepare({ "w/MODULE.bazel.lock": own });
    await expect(off("pins_begin; kill -KILL $$")).rejects.toThrow();
    expect(readIfThere("w/MODULE.bazel.lock")).toContain(SOURCE);
    await off(next);
    isAsItWas();
  });
});

it.each(["off", "update"])("a kill at any step of a call under %s loses no lockfile of the user's", async (mode) => {
  const [own, writes] = [lock(18, { "https://r/own": B }), lock(18, { "https://r/new": B })];
  const run = (code) => {
    const start = `${SET_UP}; state=$PWD/state; mkdir -p state/logs; pins_choose`;
    return inBash(LIBRARIES, `${start}\n${code}`, ["8.3.0", `--lockfile_mode=${mode}`], { cwd: root });
  };
  const counted = ["cat", "mv", "rm"].map((name) => `${name}() { command ${name} "$@"; ((--left)) || kill -KILL $$; }`);
  let steps = 0;
  for (let isKilled = true; isKilled; ) {
    prepare({ "w/MODULE.bazel.lock": own, writes });
    const call = `left=${++steps}\n${counted.join("\n")}\npins_begin; cp writes w/MODULE.bazel.lock; pins_end`;
    isKilled = await run(call).then(
      () => false,
      () => true,
    );
    // The next call would wait 3 s before it takes the lock.
    await run("rm -f w/.bit-loan/lock; pins_begin; pins_end");
    expect(mode === "off" ? [own] : [own, writes], `step ${steps}`).toContain(readIfThere("w/MODULE.bazel.lock"));
    expect(readdirSync(join(root, "w"))).toEqual(["MODULE.bazel", "MODULE.bazel.lock"]);
  }
  expect(steps).toBeGreaterThan(6);
});
