import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { tarGz } from "../../harness/archives.js";
import { failed, passed } from "../../harness/expectations.js";
import { sha256 } from "../../harness/files.js";
import { child, moduleFile, outer, PACKAGE, useRepoRule } from "../../harness/fixtures.js";
import { serve } from "../../harness/http-server.js";
import { succeeds } from "../../harness/process.js";
import { toolbox } from "../../harness/worker-toolbox.js";
import { Workspace } from "../../harness/workspace.js";

const workspace = new Workspace(toolbox, { outer: toolbox.languageBazel });
const archive = await tarGz({ BUILD: 'exports_files(["f"])', f: "" });
const server = await serve(() => archive);
const DOWNLOAD = `use_repo_rule("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")(name = "lib", url = "${server.url}/lib.tar.gz", sha256 = "${sha256(archive)}")`;
let outcome;

beforeAll(async () => {
  workspace.reset(
    outer(toolbox, {
      "MODULE.bazel": moduleFile(
        toolbox,
        'bazel_dep(name = "rules_python", version = "0.22.1")\n',
        useRepoRule("integration_testing_archives"),
        'integration_testing_archives(name = "archives", recorded = "//:downloads.json")\n',
      ),
      "BUILD.bazel": `
        load("@rules_python//python:defs.bzl", "py_library")
        load("${PACKAGE}/py:bazel_py_integration_tests.bzl", "bazel_py_integration_tests")

        py_library(name = "helper", srcs = ["helper.py"])
        [
            bazel_py_integration_tests(name = name, srcs = ["drive.py"], deps = [":helper"], bazel_versions = ["new"], isolate = isolate, tags = [], workspace_path = "pythonic")
            for name, isolate in {"python": True, "python_failing": False}.items()
        ]
        bazel_py_integration_tests(name = "bare", srcs = ["bare.py"], bazel_versions = ["quick"], data = ["data.txt"], env = {"SET": "set"}, tags = [])
        bazel_py_integration_tests(name = "offline", srcs = ["offline.py"], bazel_versions = ["new"], cache = "@archives", configs = {"loud": ["--define=suffix=!"]}, workspace_path = "child", tags = ["block-network"])
      `,
      ...child("child", undefined, { "MODULE.bazel": DOWNLOAD }),
      "offline.py": `
        import sys, unittest
        from bazel_integration_test.py import test_base

        class Offline(test_base.TestBase):
            def test_bazel(self):
                code, _, err = self.RunBazel(["build", "//:hello", "@lib//:f"])
                self.AssertExitCode(code, 0, err)
                print(open("bazel-bin/hello.txt").read())

        unittest.main(argv=sys.argv[:1])
      `,
      "data.txt": "the data",
      "pythonic/MODULE.bazel": "",
      "pythonic/BUILD.bazel": 'filegroup(name = "a")',
      "pythonic/lib.py": "",
      "helper.py": "BUILD = ['filegroup(name = \"a\")']\n",
      "drive.py": `
        import os, sys, unittest
        import helper
        from bazel_integration_test.py import test_base

        class Drive(test_base.TestBase):
            def setUp(self):
                super().setUp()
                self.assertTrue(os.path.samefile(".", self.GetEnv("BIT_WORKSPACE_DIR")))
                self.ResetWorkspace()
                self.assertEqual(sorted(os.listdir(self.Path("."))), ["BUILD.bazel", "MODULE.bazel", "lib.py"])

            def bazel(self, *args):
                code, out, err = self.RunBazel(args)
                self.AssertExitCode(code, 0, err)
                return sorted(out)

            def test_bazel(self):
                self.ScratchFile("added/BUILD", helper.BUILD)
                self.assertEqual(self.bazel("query", "//:a + //added:a"), ["//:a", "//added:a"])
                self.assertRaisesRegex(AssertionError, "(?s)The exit code was 7, not 0.*no such target", self.bazel, "query", "//:missing")

            def test_reset(self):
                server = self.bazel("info", "server_pid")
                logs = self.bazel("info", "bazel-testlogs")[0]
                os.makedirs(os.path.join(logs, "inner"))
                open(os.path.join(logs, "inner/test.log"), "w").close()
                self.ScratchFile("BUILD.bazel", ["broken("])
                os.chdir(self.ScratchDir("litter"))
                self.ResetWorkspace("named")
                self.assertFalse(os.path.exists("litter") or os.path.exists(logs))
                self.assertTrue(os.path.exists("lib.py"))
                self.assertEqual(self.bazel("query", "//:all"), ["//:a"])
                self.assertEqual(self.bazel("info", "server_pid"), server)

        unittest.main(argv=sys.argv[:1])
      `,
      "bare.py": `
        import os, sys, unittest
        from bazel_integration_test.py import test_base

        class Bare(test_base.TestBase):
            def setUp(self):
                super().setUp()
                self.assertEqual(os.listdir(self.Path(".")), [])
                self.ScratchFile("WORKSPACE")

            def test_a_reset(self):
                for _ in range(2):
                    self.ResetWorkspace()
                    self.assertEqual(os.listdir("."), [])
                    self.assertTrue(os.path.samefile(self.Path("."), self.GetEnv("BIT_WORKSPACE_DIR")))
                    self.ScratchFile("WORKSPACE")

            def test_files(self):
                self.assertTrue(os.path.isdir(self.ScratchDir("a/b")))
                self.assertEqual(open(self.Rlocation("outer/data.txt")).read(), "the data")
                os.symlink("WORKSPACE", "link")
                self.assertEqual(open(self.ScratchFile("link", ["x", "y"])).read(), "x\\ny\\n")
                self.assertEqual(open("WORKSPACE").read(), "")

            def test_errors(self):
                self.assertEqual((self.GetEnv("UNSET", "x"), self.IsWindows()), ("x", False))
                for error in (test_base.EnvVarUndefinedError, KeyError):
                    self.assertRaisesRegex(error, "^The environment variable UNSET is not set", self.GetEnv, "UNSET")
                for error in (test_base.ArgumentError, ValueError):
                    self.assertRaises(error, self.Path, "../x")
                self.assertRaises(test_base.ArgumentError, self.Path, "/x")
                self.assertRaises(test_base.ArgumentError, self.ScratchDir, "WORKSPACE")
                self.assertRaises(test_base.ArgumentError, self.ScratchFile, ".")

            def test_programs(self):
                program = ["sh", "-c", "echo ' '$A-$SET' '; echo '  e' >&2; exit 4"]
                self.assertEqual(self.RunProgram(program, env_remove=["SET"], env_add={"A": "a"}), (4, ["a-"], ["e"]))
                self.AssertExitCode(0, 0, None)
                self.assertRaisesRegex(AssertionError, "was 1, not 0", self.AssertExitCode, 1, 0, None)

        unittest.main(argv=sys.argv[:1])
      `,
    }),
  );
  await succeeds(workspace.bazel("run", "@archives//:record", "--", "//:offline_loud_bazel_new")).finally(() =>
    server.close(),
  );
  outcome = await workspace.test("//:all");
});

it("runs Bazel in the test's workspace, shows its errors, and resets both", () => {
  expect(passed(outcome("python_bazel_new"))).toContain("Ran 2 tests");
  const outputs = join(outcome("python_bazel_new").attempts[0].folder, "test.outputs");
  expect(existsSync(join(outputs, "child/named/testlogs/inner/test.log"))).toBe(true);
});

it("fails a reset of a workspace that is the test's runfiles", () => {
  expect(failed(outcome("python_failing_bazel_new"))).toMatch(/Error: Cannot reset the workspace.*isolate = False/);
});

it("gives each test a fresh folder where there is no workspace, with every helper", () => {
  expect(passed(outcome("bare_bazel_quick"))).toContain("Ran 4 tests");
});

it("gets the test's flags, and runs offline from a recording at its first try", () => {
  expect(passed(outcome("offline_loud_bazel_new"))).toContain("hello!");
  expect(outcome("offline_loud_bazel_new").log).not.toContain("does not count");
});
