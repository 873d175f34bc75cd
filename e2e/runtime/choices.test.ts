import { describe, expect, it } from "vitest";
import { project } from "../../generator/testing/project.js";
import { integrity, sha256 } from "../harness/files.js";
import { arrayFrom, inBash } from "./bash.js";

describe("inputs_choose", () => {
  const choose = (workspace, ...paths) => {
    const cwd = project({ "r/top": "", "r/x/a/f": "", "r/x/a/in/f": "", "r/x/ab/f": "", "r/x/other": "" });
    const code = 'runfiles_dir=$PWD private_cases=(r/x/a r/x/a/in r/x/ab); inputs_choose "$@"';
    return arrayFrom("inputs_chosen", ["staging/inputs"], code, [workspace, ...paths], { cwd });
  };

  it.each([
    ["r/x/ab", ["r/top", "r/x/ab", "r/x/other"]],
    ["r/x/a", ["r/top", "r/x/a/f", "r/x/other"]],
    ["r/x/a/in", ["r/top", "r/x/a", "r/x/other"]],
  ])("gives %s the cases above it and no other", async (workspace, chosen) => {
    expect(await choose(workspace, "r")).toEqual(chosen);
  });

  it("drops a single file that lies in another case", async () => {
    expect(await choose("r/x/ab", "r/x/a/f", "r/x/ab/f")).toEqual(["r/x/ab/f"]);
  });
});

it.each([
  ["bazel 2.1.0", "", "2 cleans logs"],
  ["bazel 7.0.2", "", "7 logs"],
  ["bazel 7.0.2", "- jobs experimental_remote_scrubbing_config", "7"],
  ["bazel 7.1.2", "", "7 logs salts"],
  ["Welcome\nbazel 7.4.1", "", "7 cleans logs salts"],
  ["bazel 8.2.1", "", "8 cleans logs salts"],
  ["bazel 8.3.0rc1", "", "8 cleans logs salts contents"],
  ["bazel 8.7.0- (@non-git)", "", "8 cleans logs salts contents"],
  ["bazel 8.8.0", "28 jobs repo_contents_cache", "8 cleans contents 28"],
  ["bazel 9.1.0-homebrew", "", "9 cleans logs salts contents"],
  ["bazel 9.0.0-pre.20250620.1", "", "9"],
  ["bazel 10.0.0", "", "10"],
  ["bazel 10.0.0", "31 experimental_remote_scrubbing_config jobs", "10 salts 31"],
  ["bazel no_version", "", "99"],
  ["not bazel 7.7.1", "", ""],
])("release_classify takes %j with the answer %j for %s", async (version, answer, expected) => {
  const code = `release_classify "$1"; _release_take "$2"; echo $release_major \${release_cleans:+cleans} \${release_logs_fetches:+logs} \\
    \${release_salts_actions:+salts} \${release_has_contents_cache:+contents} $release_lockfile_format`;
  expect(await inBash(["lib/versions", "child/release"], code, [version, answer])).toBe(`${expected}\n`);
});

it("fetches_list reads each kind of event, and skips long ones", async () => {
  const number = (value) => (value < 128 ? [value] : [(value % 128) + 128, ...number(Math.floor(value / 128))]);
  const sized = (bytes) => [...number(bytes.length), ...bytes];
  const field = (tag, value) => [...number(tag * 8 + 2), ...sized([...Buffer.from(value)])];
  const event = (place, context, kind, ...fields) =>
    sized([...field(1, place), ...field(2, context), ...field(kind, fields.flat())]);
  const http = "/o/external/bazel_tools/tools/build_defs/repo/http.bzl:1:2";
  const log = [
    event(
      http,
      "repository @@a~",
      5,
      field(1, "https://x/a b"),
      field(1, "https://y/é"),
      field(3, sha256("a").toUpperCase()),
    ),
    event(http, "repository @@a~", 6, field(2, "x".repeat(70_000))),
    event(http, "repository @@a~", 7),
    event("<builtin>", "repository @@a~", 7),
    event("/w/r.bzl:1:2", "repository @b", 4, field(1, "https://x/b"), [32, 1], field(5, integrity("b"))),
    event("/w/r.bzl:1:2", "repository @b", 3, field(2, "cat")),
    event("/w/r.bzl:1:2", "module extension e in @@//:r.bzl", 4, field(1, "https://x/c")),
    event("/w/r.bzl:1:2", "repository @c", 99),
    event("/o/external/m+/r.bzl:1:2", "repository @@m++e+d", 4, field(1, "file:///x/d")),
    event("/w/r.bzl:1:2", "repository @cut", 4, field(1, "https://x/d")).slice(0, -3),
  ];
  const cwd = project({ log: Buffer.from(log.flat()), empty: "" });
  expect((await inBash(["offline/fetches"], "fetches_list empty log", [], { cwd })).split("\n")).toEqual([
    `a~ bazel download sha256/${sha256("a")} https://x/ab https://y/`,
    "a~ bazel plain",
    "a~ - plain",
    `b custom download sha256/${sha256("b")} https://x/b`,
    "b custom opaque",
    "- custom download - https://x/c",
    "c custom opaque",
    "m++e+d @m+ download - file:/x/d",
    "",
  ]);
});
