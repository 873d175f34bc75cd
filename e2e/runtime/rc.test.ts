import fc from "fast-check";
import { expect, it } from "vitest";
import { project } from "../../generator/testing/project.js";
import { arrayFrom, inBash } from "./bash.js";

function options(files, ...call) {
  const code = 'rc_read .bazelrc "$PWD"; rc_collect "$@"';
  return arrayFrom("rc_options", ["lib/rc", "lib/versions"], code, call, {
    cwd: project(files),
    env: { BIT_CHILD_VERSION: "9.1.2" },
  });
}

it.each([
  ["build  --a\t--b # --c", ["build", "--a", "--b"]],
  ["build --a=* --b#c", ["build", "--a=*", "--b"]],
  [String.raw`build "--a=b #c" '\'' d\ e # f`, ["build", "--a=b #c", "'", "d e"]],
])("splits the line %j as Bazel does", async (line, words) => {
  expect(await arrayFrom("rc_line", ["lib/rc"], 'rc_split "$1"', [line])).toEqual(words);
});

it("reads back what it quotes", async () => {
  const word = fc.string({ unit: fc.constantFrom(..."a é\\'\"#$&*"), minLength: 1, maxLength: 10 });
  const words = fc.sample(word, { seed: 3, numRuns: 100 });
  expect(await arrayFrom("rc_line", ["lib/rc"], 'rc_split "$(rc_quote "$@")"', words)).toEqual(words);
});

it("follows imports and continued lines, with CRLF and without a last line break", async () => {
  const files = {
    ".bazelrc": "# note\r\nstartup --a \\\r\n  --b\r\ntry-import absent\r\nimport '%workspace%/a b.rc'\r\nstartup --d",
    "a b.rc": "startup --c\nbuild --other\n",
  };
  expect(await options(files, "startup", "--e")).toEqual(["--a", "--b", "--c", "--d", "--e"]);
});

it.each(["import absent", "import %workspace%/.bazelrc"])("fails on %s", async (line) => {
  await expect(options({ ".bazelrc": line }, "build")).rejects.toThrow("exit status 1");
});

it("orders lines by how specific they are, and expands each config in place", async () => {
  const files = {
    ".bazelrc":
      "test --t\nbuild --b\ncommon --c\nquery --q\nbuild:x --x --config y\ncommon:y --y --config=x\nbuild:z --z\n",
  };
  expect((await options(files, "test", "--config=x", "--last", "--", "--not")).join(" ")).toBe(
    "--c --b --t --config=x --x --config y --y --config=x --last",
  );
  expect(await options(files, "query")).toEqual(["--c", "--q"]);
});

it("finds an option's last value in either spelling, and no longer name", async () => {
  const find = (...words) =>
    inBash(["lib/rc"], 'rc_collect build "$@"; if rc_find --a; then echo "[$rc_value]"; fi', words);
  expect(await find("--a=1", "--a", "2", "--ab=3")).toBe("[2]\n");
  expect(await find("--a=1", "--a=")).toBe("[]\n");
  expect(await find("--ab=3")).toBe("");
});

it.each([
  [">=9.0.0", true],
  [">9", true],
  ["<9.1.2", false],
  ["~9", true],
  ["~9.1.1", true],
  ["~9.0", false],
])("imports on the condition %s", async (condition, holds) => {
  const files = { ".bazelrc": `try-import-if-bazel-version ${condition} %workspace%/a.rc\n`, "a.rc": "build --a\n" };
  expect(await options(files, "build")).toEqual(holds ? ["--a"] : []);
});
