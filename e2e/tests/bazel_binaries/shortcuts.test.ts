import { cpSync, existsSync, readdirSync, renameSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { starlark } from "../../../generator/render/quote.js";
import { failed, passed } from "../../harness/expectations.js";
import { remove } from "../../harness/files.js";
import { buildFile, child, moduleFile, outer, script } from "../../harness/fixtures.js";
import { succeeds } from "../../harness/process.js";
import { bazel, toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox);
const EXTRACTING = "Extracting Bazel installation";
const OPENS = "--add-opens=java.base/java.util=ALL-UNNAMED";

let outcome;
let fetchOutput;

beforeAll(async () => {
  workspace.reset(
    outer(toolbox, {
      "MODULE.bazel": moduleFile(
        toolbox,
        `
        bazel_binaries.local(name = "old_prewarmed", path = ${starlark(toolbox.oldBazel)}, prewarm = True)
      `,
      ),
      "BUILD.bazel": buildFile(`
        check("tuned", "report.sh", bazel_version = "unwarmed")
        check("official", "report.sh", bazel_version = "old")
        check("untuned", "report.sh", tune = False)
        check("overridden", "report.sh", startup_options = "--host_jvm_args=-XX:+UseParallelGC --host_jvm_args=-XX:TieredStopAtLevel=1 --host_jvm_args=${OPENS}")
        scenario("batch", [step.bazel("--batch info release", stdout_contains = ["release"], stdout_lacks = ["directives"])])
        check("other_jvm", data = ["report.sh"])
        check("prewarmed", "report.sh")
        check("old_prewarmed", "report.sh", bazel_version = "old_prewarmed")
        commands("prewarmed_failing", ["build //:hello", "build //:missing"])
        [check("lock_" + name, "lock.sh", bazel_version = name) for name in ["old", "unwarmed"]]
        commands("future", ["info"], bazel_binary = "future_bazel")
      `),
      "report.sh": script(`
        cd "$BIT_WORKSPACE_DIR"
        "$BIT_BAZEL_BINARY" info release
        tr '\\0' ' ' <"$("$BIT_BAZEL_BINARY" info output_base)/server/cmdline" | sed -E 's/ -(cp|jar) .*//'
        grep -h '/external/.*classes.jsa' "/proc/$("$BIT_BAZEL_BINARY" info server_pid)/maps" 2>/dev/null | sed 's/.*/archive is mapped/' || true
      `),
      "other_jvm.sh": script(`
        home=$(cd "$BIT_WORKSPACE_DIR" && "$BIT_BAZEL_BINARY" --batch info java-home)
        mkdir -p "$TEST_TMPDIR/jvm/bin"
        cat >"$TEST_TMPDIR/jvm/bin/java" <<END
        #!/bin/sh
        case "\\$*" in *TieredStop* | *NeverAct*) exit 1 ;; esac
        exec "$home/bin/java" "\\$@"
        END
        chmod +x "$TEST_TMPDIR/jvm/bin/java"
        BIT_STARTUP_OPTIONS=--server_javabase=$TEST_TMPDIR/jvm ./report.sh
      `),
      // What Bazel 8.1 does on each start, done by hand.
      "lock.sh": script(
        'base=$(cd "$BIT_WORKSPACE_DIR" && "$BIT_BAZEL_BINARY" info install_base)\ntest -L "$base/A-server.jar"\ntouch "$base" "$base.lock"\n',
      ),
      future_bazel: '#!/bin/sh\nif [ "$1" = --version ]; then echo "bazel 10.0.0"; else echo "got $*"; fi\n',
      ...child("child"),
    }),
  );
  fetchOutput = (await succeeds(workspace.bazel("build", "//:all"))).output;
  outcome = await workspace.test("//:all");
});

describe("tuning", () => {
  it("is on by default, and tune = False switches it off", () => {
    expect(passed(outcome("tuned"))).toContain("-XX:CompilerDirectivesFile=");
    expect(passed(outcome("untuned"))).not.toContain("CompilerDirectives");
  });

  it("adds nothing to standard output, even under --batch", () => {
    passed(outcome("batch"));
  });

  it("yields to the user's own options, a collector too", () => {
    expect(passed(outcome("overridden"))).toMatch(/Xmn64m.*UseParallelGC.*TieredStopAtLevel=1/);
    expect(outcome("overridden").log).not.toMatch(/TieredStopAtLevel=4|CompilerDirectivesFile/);
  });

  it("is left out for a JVM that the user chose, and for an unknown Bazel", () => {
    expect(passed(outcome("other_jvm"))).toContain(`release ${bazel.version}`);
    expect(passed(outcome("future"))).toMatch(/got --nohome_rc \S+ --max_idle_secs=120 info$/m);
  });
});

describe.each([
  ["the official 2.1.0", "old", "official"],
  ...(bazel.extractsItself ? [["the default Bazel", "unwarmed", "tuned"]] : []),
])("%s, which extracts itself,", (_, name, test) => {
  const install = () => join(workspace.repository(`build_bazel_bazel_${name}`), "install");
  const rerun = async () => passed((await workspace.test("--nocache_test_results", `//:${test}`))(test));

  it("is extracted once, not in each test, with room for Bazel 8's lock beside it", () => {
    expect(passed(outcome(test))).not.toContain(EXTRACTING);
    passed(outcome(`lock_${name}`));
    expect(existsSync(`${install()}.lock`)).toBe(false);
  });

  it("is extracted in the test when a modification time was reset, or a file is gone", async () => {
    const file = join(install(), "embedded_tools/tools/BUILD");
    const backup = join(toolbox.scratch, "install-file");
    cpSync(file, backup, { preserveTimestamps: true });
    utimesSync(file, new Date(), new Date());
    expect(await rerun()).toContain(EXTRACTING);
    remove(file);
    expect(await rerun()).toContain(EXTRACTING);
    cpSync(backup, file, { preserveTimestamps: true });
    expect(await rerun()).not.toContain(EXTRACTING);
  });
});

describe("prewarm", () => {
  const isMapped = (log) => log.includes("archive is mapped");

  // Behind Bazelisk's script, Bazel is unpacked anew in each test, and the archive does not fit that copy.
  it.runIf(bazel.origin !== "bazelisk")("builds a class-data archive that the child's JVM uses", () => {
    expect(isMapped(passed(outcome("prewarmed")))).toBe(true);
  });

  it("changes no verdict, and leaves nothing of its training", () => {
    expect(passed(outcome("prewarmed"))).toContain("-XX:SharedArchiveFile=");
    expect(failed(outcome("prewarmed_failing"))).toMatch(/step 1 passed[\s\S]*no such target/);
    expect(readdirSync(workspace.repository("build_bazel_bazel_new"))).not.toContain("prepare.tmp");
  });

  it("does not stop a JVM that has other module options than the archive", () => {
    expect(passed(outcome("overridden"))).toMatch(new RegExp(`SharedArchiveFile=.*${OPENS}`));
  });

  it("says so where the JVM is too old, and takes the plain path", () => {
    expect(fetchOutput).toContain("prewarm has no effect: bazel 2.1.0 has a JVM older than 13");
    expect(passed(outcome("old_prewarmed"))).not.toContain("SharedArchiveFile");
  });

  it("takes the plain path when the archive is damaged", async () => {
    const archive = join(workspace.repository("build_bazel_bazel_new"), "classes.jsa");
    renameSync(archive, `${toolbox.scratch}/classes.jsa`);
    onTestFinished(() => renameSync(`${toolbox.scratch}/classes.jsa`, archive));
    writeFileSync(archive, "damaged");
    expect(isMapped(passed((await workspace.test("--nocache_test_results", "//:prewarmed"))("prewarmed")))).toBe(false);
  });
});
