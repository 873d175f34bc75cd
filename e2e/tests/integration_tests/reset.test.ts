import { afterAll, beforeAll, expect, it } from "vitest";
import { failed, junitCases, logOf, passed } from "../../harness/expectations.js";
import { sha256 } from "../../harness/files.js";
import { buildFile, child, outer, script } from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { processesWith } from "../../harness/process.js";
import { standInFor } from "../../harness/stand-ins.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const server = await serve((path) => (path === "/right" ? "# served" : undefined));
afterAll(() => server.close());

const SUITE = 'bazel_version = "quick", workspace_paths = ["child", "other"]';
let outcome;

beforeAll(async () => {
  workspace.reset(
    outer(toolbox, {
      "BUILD.bazel": buildFile(`
        check("unannounced")
        check("never", bazel_version = "quick")
        check("mistakes", bazel_version = "quick", isolate = False)
        check("tees")
        check("descriptors", bazel_binary = "reads")
        bazel_integration_suite(name = "in_suite", test_runner = "in_suite.sh", tags = [], ${SUITE})
        bazel_integration_suite(name = "escapes", test_runner = "escapes.sh", tags = ["no-sandbox"], ${SUITE})
        bazel_integration_suite(name = "skips", test_runner = "skips.sh", tags = [], ${SUITE})
        bazel_integration_suite(name = "chatty", test_runner = "chatty.sh", tags = ["manual"], ${SUITE})
      `),
      // Sharing starts at the first reset here, since the runner does not spell the variable's name.
      "unannounced.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        variable=BIT_
        variable+=RESET
        fetch() { sed "s|URL|${server.url}/$1|" MODULE.in >MODULE.bazel && bazel query '@got//:*'; }
        bazel query //:all
        for url in right right; do "\${!variable}" && fetch "$url"; done
        "\${!variable}" ../wrong
        if fetch wrong; then exit 1; fi
      `),
      "never.sh": script('cd "$BIT_WORKSPACE_DIR" && bazel build'),
      "mistakes.sh": script('"$BIT_RESET" one two || "$BIT_RESET"'),
      "in_suite.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        rm -r BUILD.bazel && mkdir -p litter/deep && chmod a-w litter
        "$BIT_RESET"
        [[ -f BUILD.bazel && ! -e litter ]]
      `),
      "tees.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        { bazel info release 2>&1 >&3 | tee errors; } 3>&1 | tee output
        grep ${bazel.version} output
        ((SECONDS < 60))
      `),
      reads: `${standInFor(bazel.version)}cat /dev/fd/5 /dev/fd/6 || true\n`,
      "descriptors.sh": script("bazel build --file=/dev/fd/5 5<<<named 6<<<hidden"),
      "escapes.sh": script(`
        if ps -A -o args= | grep -x 'sleep 543'; then exit 1; fi
        env -i sleep 543 >/dev/null 2>&1 &
        (set -m && sleep 543 >/dev/null 2>&1 &)
        if bash -c 'kill -INT $$'; then exit 1; fi
      `),
      "skips.sh": script(`
        [[ $BIT_SUITE_CASE == child ]] && last='<skipped/>' || last=''
        echo "<testsuites><!-- $(seq 2000) --><testsuite tests=\\"1\\" failures=\\"0\\" errors=\\"0\\" skipped=\\"1\\"><testcase><skipped/></testcase></testsuite>
          <testsuite><testcase name='b'>$last</testcase></testsuite></testsuites>" >"$XML_OUTPUT_FILE"
      `),
      "chatty.sh": script("seq 5000\ntrap 'echo ended politely' EXIT\nsleep 600"),
      ...child("other"),
      ...child("child", undefined, {
        "MODULE.in": 'use_repo_rule("//:get.bzl", "get")(name = "got", url = "URL")\n',
        "get.bzl": `
          def _impl(rctx):
              rctx.download(rctx.attr.url, "BUILD", sha256 = "${sha256("# served")}")
          get = repository_rule(_impl, attrs = {"url": attr.string()})
        `,
      }),
    }),
  );
  outcome = await workspace.test("//:all");
});

it("shares downloads from the first reset on, and still fails a wrong URL that has a known checksum", () => {
  const log = passed(outcome("unannounced"));
  expect(log.match(/Starting local Bazel server/g)).toHaveLength(1);
  expect(log.match(/does not count/g)).toHaveLength(1);
  expect(server.requests.indexOf("/right", 1)).toBe(1);
  expect(server.requests.at(-1)).toBe("/wrong");
});

it("gives a test that never resets no cache and no log", () => {
  expect(passed(outcome("never"))).toMatch(/^got: .* build$/m);
});

it("refuses two names, and a workspace that is the test's runfiles", () => {
  expect(failed(outcome("mistakes"))).toMatch(/at most one argument[\s\S]*with isolate = False/);
});

it("resets within a suite's case", () => {
  passed(outcome("in_suite"));
});

it("keeps the runner's descriptors from the server, but for those that the call names", () => {
  passed(outcome("tees"));
  expect(passed(outcome("descriptors")).match(/^(named|hidden)$/gm)).toEqual(["named"]);
});

it("ends a case's processes though they drop their environment or their group, and leaves the runner its signals", async () => {
  passed(outcome("escapes"));
  expect(await processesWith("sleep 543")).toEqual([]);
});

it("takes a case for skipped only if all of the runner's XML is", () => {
  expect(junitCases(outcome("skips").xml)).toEqual(["child: skipped", "other: passed"]);
});

it("reports at a timeout after much output, once the runner has ended", async () => {
  const chatty = (await workspace.test("--test_timeout=8", "//:chatty"))("chatty");
  expect(logOf(chatty, "TIMEOUT")).toMatch(/ended politely[\s\S]*Of 2 workspaces: 0 passed, 1 failed, 1 skipped/);
  expect(junitCases(chatty.xml)).toEqual(["child: failed", "other: skipped"]);
});
