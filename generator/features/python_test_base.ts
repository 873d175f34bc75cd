import { attr, macro } from "../spec/builders.js";
import { type Feature, filesFrom } from "./feature.js";
import { aroundTheTests, binaries } from "./integration_tests/declare.js";

const PACKAGE = "bazel_integration_test/py";
const PATH = `${PACKAGE}/bazel_py_integration_tests.bzl`;

const definition = macro({
  name: "bazel_py_integration_tests",
  doc: `Runs Python tests that drive Bazel, once for each version.

They import \`test_base\` from \`bazel_integration_test.py\`. Its \`TestBase\` works in the test's workspace, or in a
fresh folder for each test if there is none. It raises \`ArgumentError\` and \`EnvVarUndefinedError\`, and offers
\`RunBazel\`, \`RunProgram\`, \`AssertExitCode\`, \`ScratchFile\`, \`ScratchDir\`, \`Path\`, \`Rlocation\`, \`GetEnv\` and \`IsWindows\`.

\`ResetWorkspace(name=None)\` puts the workspace back as it was staged, or empties it if the test has none, and resets the
server as between a suite's cases. Call it in \`setUp\`, and each test starts afresh on one server. The logs of the child's
tests so far are kept in \`child/NAME/testlogs\`. With \`isolate = False\` and a \`workspace_path\` it raises \`Error\`.`,
  attrs: {
    srcs: attr.label_list({ doc: "The Python files.", mandatory: true }),
    bazel_versions: attr.string_list({ doc: "Versions that `bazel_binaries` declares.", mandatory: true }),
    main: attr.label({ doc: "The file to run. Default: the only one of `srcs`, or else `NAME.py`." }),
    deps: attr.label_list({ doc: "Python libraries besides `test_base`.", default: [] }),
    env: attr.string_dict({ doc: "Variables for the tests.", default: {} }),
    bazel_binaries: binaries,
  },
  kwargs: "Passed to `bazel_integration_tests`.",
  implementation: "python_test_base/bazel_py_integration_tests.bzl.hbs",
});

export const pythonTestBase: Feature = {
  name: "python_test_base",
  needs: ["integration_tests"],
  dependencies: ["rules_python"],
  members: [
    { definition, path: PATH, exportedFrom: [PATH], ...aroundTheTests("test_runner", "bazel_version", "bazel_binary") },
  ],
  files: filesFrom("python_test_base", PACKAGE, ["BUILD.bazel", "test_base.py"]),
};
