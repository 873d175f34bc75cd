/** The `record` tool, with a stand-in for the outer Bazel that leaves the reports it is given. */
import { existsSync, lstatSync, mkdtempSync, readdirSync, readFileSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, it } from "vitest";
import { shell } from "../../generator/render/quote.js";
import { CHECKOUT, emptyFolder, remove, sha256, writeFiles } from "../harness/files.js";
import { fails, start, succeeds, until } from "../harness/process.js";

const SCRIPT = join(CHECKOUT, "rules_out/bazel_integration_test/private/integration_testing_archives/record.sh");
const root = mkdtempSync(join(tmpdir(), "record-"));
afterAll(() => remove(root));

const at = (path) => join(root, path);
const read = (path) => readFileSync(at(path), "utf8");
const BEFORE = "what was there\n";
const [A, B] = [sha256("a"), sha256("b")];

const BAZEL = `#!/usr/bin/env bash
printf '%s\\n' "$*" >>${shell(at("calls"))}
for word in "$@"; do
  case $word in
    query) echo //p:manual_test ;;
    cquery) [[ ! $UNAVAILABLE ]] || { echo "  unavailable: $UNAVAILABLE"; exit 1; } ;;
    --test_env=BIT_RECORD_IN=*)
      [[ ! -f ${shell(at("report"))} ]] || cp ${shell(at("report"))} "\${word#*IN=}/report"
      if [[ $HANGS ]]; then echo hanging; exec sleep 60; fi
      exit "\${STATUS:-0}" ;;
  esac
done
`;

function record(args, { report = [], env = {}, settings = "", files = {} } = {}) {
  writeFiles(emptyFolder(root), {
    "bin/bazel": BAZEL,
    "workspace/d.json": BEFORE,
    facts: `download sha256/${A} https://old/a\ndownload sha256/${A} https://h/changed\nlock 8.0.0 16\n`,
    ...(report && { report: report.map((line) => `${line}\n`).join("") }),
    "base/execroot/record": `#!/usr/bin/env bash
configure() { repository=archives path=d.json old_facts=${shell(at("facts"))}; ${settings}
}
source ${shell(SCRIPT)}`,
    ...files,
  });
  const PATH = `${at("bin")}:${process.env.PATH}`;
  return start(at("base/execroot/record"), args, {
    env: { BUILD_WORKSPACE_DIRECTORY: at("workspace"), BAZEL_REAL: "", HOME: root, PATH, ...env },
  });
}

const REPORT = [
  "test //:t",
  `download @@b sha256/${B} https://h/b https://mirror/b`,
  `download @@again sha256/${B} https://h/b https://mirror/b`,
  `download @@a sha256/${A} https://user:secret@h/a https://signed/a?X-Amz-Signature=secret`,
  `download @@m sha256/${A} https://r/modules/m/1/MODULE.bazel`,
  `registry registry sha256/${A} https://r/modules/m/1/MODULE.bazel`,
  "registry registry - https://first/modules/m/1/MODULE.bazel",
  'yanked m@1 "a \\"b\\"  c"',
  "lock 7.7.1 13",
];

it("writes format 1, in the same bytes whatever the order of the reports", async () => {
  for (const report of fc.sample(fc.shuffledSubarray(REPORT, { minLength: REPORT.length }), { numRuns: 4, seed: 19 })) {
    const { stdout } = await succeeds(record(["//:t"], { report }).result);
    expect(stdout).toMatch(/Recorded in d.json: 2 download\(s\) and 1 registry file\(s\).\n2 of its old entries .*\n$/);
    expect(read("workspace/d.json")).toBe(`{
  "formatVersion": 1,
  "downloads": [
    {"urls": ["https://h/a"], "sha256": "${A}"},
    {"urls": ["https://h/b", "https://mirror/b"], "sha256": "${B}"}
  ],
  "lockFileVersions": {
    "7.7.1": 13
  },
  "registryFiles": {
    "https://first/modules/m/1/MODULE.bazel": "not found",
    "https://r/modules/m/1/MODULE.bazel": "${A}"
  },
  "yankedVersions": {
    "m@1": "a \\"b\\"  c"
  }
}
`);
  }
});

it("keeps the old entries only with --add, where a new checksum replaces the old one", async () => {
  const report = [`download @@r sha256/${B} https://h/changed`];
  const changed = { urls: ["https://h/changed"], sha256: B };
  expect((await succeeds(record(["//:t"], { report }).result)).stdout).toContain("1 of its old entries are gone");
  expect(JSON.parse(read("workspace/d.json")).downloads).toEqual([changed]);
  expect((await succeeds(record(["--add", "//:t"], { report }).result)).stdout).not.toContain("are gone");
  expect(JSON.parse(read("workspace/d.json"))).toMatchObject({
    downloads: [changed, { urls: ["https://old/a"], sha256: A }],
    lockFileVersions: { "8.0.0": 16 },
  });
  await succeeds(record(["--add", "//:t"]).result);
  expect(JSON.parse(read("workspace/d.json")).downloads).toHaveLength(2);
});

it("refuses a URL whose query may have a credential, and no other", async () => {
  const secret = ["license_key", "subscription-key", "AWSAccessKeyId", "a=1&oauth", "Authorization", "sig"];
  const plain = ["author", "design", "ref"];
  const report = [...secret, ...plain].map((name) => `download @@r sha256/${A} https://h/a?${name}=x`);
  await succeeds(record(["//:t"], { report }).result);
  expect(JSON.parse(read("workspace/d.json")).downloads.flatMap(({ urls }) => urls)).toEqual(
    plain.map((name) => `https://h/a?${name}=x`),
  );
});

it("tells targets from flags, and asks Bazel for the tests in a pattern", async () => {
  await succeeds(
    record(["-c", "opt", "//p/...", "-k", "//:t", "--test_env", "A=b:c", "--", "-//p:slow", "plain"]).result,
  );
  const [, query, test, fetch] = read("calls").split("\n");
  expect(query).toMatch(/^query .*tests\(set\("\/\/p\/\.\.\."\)\)/);
  expect(test).toMatch(
    / -c opt -k --test_env A=b:c --nocache_test_results .* -- \/\/:t plain \/\/p:manual_test -\/\/p:slow$/,
  );
  expect(fetch).toMatch(/^cquery -c opt -k .* @archives$/);
});

it("calls the binary, startup options and rc files that the server names", async () => {
  const sources = ["workspace/.bazelrc", "workspace/imported.rc", "named.rc"].map((rc) => `--rc_source=${at(rc)}`);
  const cmdline = ["bazel(w)", "--output_base=/b", "--nowatchfs", "--max_idle_secs=5", "--output_user_root=/r"];
  const files = {
    "bin/bazel": "#!/bin/sh\nexit 1\n",
    mine: BAZEL,
    "named.rc": "",
    "workspace/.bazelrc": "try-import %workspace%/imported.rc\n",
    "workspace/imported.rc": "",
    "base/java.log": `I [run, --binary_path=${at("mine")}, --rc_source=client, ${sources.join(", ")}, --client_env=X=, --binary_path=/no]\n`,
    "base/server/cmdline": [...cmdline, "--option_sources=max_Uidle_Usecs:/an/rc:output_Ubase::watchfs:"].join("\0"),
  };
  await succeeds(record(["//:t"], { files }).result);
  expect(read("calls").split(" query ")[0]).toBe(
    `--output_base=/b --nowatchfs --nosystem_rc --nohome_rc --bazelrc=${at("named.rc")}`,
  );
  expect(await fails(record([`--bazel=${at("bin/bazel")}`, "//:t"], { files }).result)).toContain("the code 1");
});

it("writes through a link, and keeps the mode", async () => {
  await succeeds(record(["//:t"], { files: { real: "#!", "workspace/d.json": { link: "../real" } } }).result);
  expect(lstatSync(at("workspace/d.json")).isSymbolicLink()).toBe(true);
  expect(JSON.parse(read("real")).formatVersion).toBe(1);
  expect(statSync(at("real")).mode & 0o777).toBe(0o755);
});

function expectNothingChanged() {
  expect(read("workspace/d.json")).toBe(BEFORE);
  expect([readdirSync(at("workspace")), readdirSync(at("base"))]).toEqual([["d.json"], ["execroot"]]);
}

it.each([
  ["a test failed", ["//:t"], { report: REPORT, env: { STATUS: "3" } }],
  ["ended with the code 1", ["//:t"], { report: REPORT, env: { STATUS: "1" } }],
  ["none of //:t is an integration test", ["//:t"], { report: null }],
  ["no test is named", ["--add"], {}],
  ["has no file to write", ["//:t"], { settings: "old_facts=" }],
  ["lies in another repository", ["//:t"], { settings: "path=" }],
  ["cannot write no/d.json", ["//:t"], { settings: "path=no/d.json" }],
  ["d.json:3: broken. Its entries cannot be kept", ["--add", "//:t"], { settings: "problem='d.json:3: broken.'" }],
  ["https://old/a, which --add would keep", ["--add", "//:t"], { env: { UNAVAILABLE: `sha256/${A} https://old/a` } }],
])("leaves the file as it was, and says: %s", async (message, args, options) => {
  expect(await fails(record(args, options).result)).toContain(message);
  expectNothingChanged();
});

it.each(["SIGINT", "SIGTERM"])("ends Bazel and leaves the file as it was on %s", async (signal) => {
  const running = record(["//:t"], { report: REPORT, env: { HANGS: "yes" } });
  await until("the tests to start", () => running.outputSoFar().includes("hanging"));
  running.child.kill(signal);
  expect(await fails(running.result)).toContain("interrupted. d.json is as it was.");
  expectNothingChanged();
});

it("lists a download with no checksum once, with the one that it had, and a Bazel that does not tell", async () => {
  const extension = ["module", "extension", "e"].join("\x1f");
  const report = [
    `unchecked ${extension} https://me:secret@h/a`,
    `unchecked ${extension} https://me:secret@h/a ${A}`,
    `unchecked @@two https://h/b ${A} ${B}`,
    "old 7.1.0 6",
    "unknown //:t",
  ];
  const { stdout } = await succeeds(record(["//:t"], { report }).result);
  expect(stdout.split("offline:\n")[1].split("\n")).toEqual([
    expect.stringMatching(/^ {2}\/\/:t: the fetches of its Bazel cannot be read/),
    `  @@two: https://h/b has no checksum. Give it its sha256, which was one of ${A}, ${B}.`,
    expect.stringMatching(/^ {2}Bazel 7.1.0: it pins no registry files/),
    `  module extension e: https://h/a has no checksum. Give it sha256 = "${A}", which it had.`,
    "",
  ]);
});

it("starts no Bazel for --help", async () => {
  expect((await succeeds(record(["--help"]).result)).stdout).toContain("bazel run @archives//:record");
  expect(existsSync(at("calls"))).toBe(false);
});

it("with --strict fails, and leaves the file as it was, if anything cannot be served offline", async () => {
  const errors = await fails(record(["--strict", "//:t"], { report: [...REPORT, "git @@r"] }).result);
  expect(errors).toMatch(/@@r: it comes from git[\s\S]*--strict.* d.json is as it was/);
  const env = { UNAVAILABLE: `sha256/${B} https://h/b https://mirror/b` };
  expect(await fails(record(["--strict", "//:t"], { report: REPORT, env }).result)).toContain("could not download");
  expect(read("workspace/d.json")).toBe(BEFORE);
  await succeeds(record(["--strict", "//:t"], { report: REPORT }).result);
  expect(read("workspace/d.json")).toContain("https://h/b");
});

it("keeps the entries of both of two runs with --add at once", async () => {
  // This Bazel turns the file into facts when it is queried, as fetching the repository does.
  const bazel = `#!/usr/bin/env bash
    case " $* " in
      *" query "*) sed -n 's|.*"urls": ."\\(.*\\)"., "sha256": "\\(.*\\)".*|download sha256/\\2 \\1|p' d.json >../facts ;;
      *" test "*) sleep 0.5; [[ $* =~ BIT_RECORD_IN=([^ ]*).*//:(.*) ]] && echo "download @@r sha256/${A} https://h/\${BASH_REMATCH[2]}" >"\${BASH_REMATCH[1]}/report" ;;
    esac`;
  const first = record(["--add", "//:one"], { files: { "bin/bazel": bazel } });
  const env = { BUILD_WORKSPACE_DIRECTORY: at("workspace"), BAZEL_REAL: "", PATH: `${at("bin")}:${process.env.PATH}` };
  const second = start(at("base/execroot/record"), ["--add", "//:two"], { env });
  await Promise.all([succeeds(first.result), succeeds(second.result)]);
  expect(read("workspace/d.json")).toMatch(/h\/one[\s\S]*h\/two/);
});
