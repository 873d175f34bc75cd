/** What a JUnit class pays for each method after its first. */
import { buildFile, CHILD_RULES, moduleFile, outer } from "../harness/fixtures.js";
import { DEPEND_ON_JUNIT, JUNIT, javaFlags, junitFiles, LOAD_JAVA_TEST } from "../harness/java.js";
import { succeeds } from "../harness/process.js";
import type { Workspace } from "../harness/workspace.js";
import { alternate, printTable, seconds, sized, testOnce, times } from "./measure.js";

/** Each method builds a target of its own, and reads the result. */
function testClass(name: string, methods: number): string {
  const method = (index: number) => `
    @org.junit.Test
    public void builds${index}() throws Exception {
      driver.copyFromRunfiles("outer/rules.bzl", "rules.bzl");
      driver.scratchFile("BUILD.bazel", "load(':rules.bzl', 'text')", "text(name = 't', content = '${index}')");
      driver.bazel("build", "//:t").mustRunSuccessfully();
      java.nio.file.Path built = driver.currentWorkspace().resolve("bazel-bin/t.txt");
      org.junit.Assert.assertEquals("${index}", java.nio.file.Files.readAllLines(built).get(0));
    }`;
  const body = Array.from({ length: methods }, (_, index) => method(index)).join("\n");
  return `public class ${name} extends build.bazel.tests.integration.BazelBaseTestCase {${body}\n}\n`;
}

export async function javaMethods(workspace: Workspace): Promise<void> {
  const { toolbox } = workspace;
  const flags = javaFlags(toolbox);
  workspace.reset(
    outer(toolbox, {
      "MODULE.bazel": moduleFile(toolbox, DEPEND_ON_JUNIT),
      "BUILD.bazel": buildFile(`
        ${LOAD_JAVA_TEST}
        [bazel_java_integration_test(name, [name + ".java"], name, ["${JUNIT}"], ["new"], data = ["rules.bzl"]) for name in ["One", "Ten"]]
      `),
      "rules.bzl": CHILD_RULES,
      "One.java": testClass("One", 1),
      "Ten.java": testClass("Ten", sized(10, 2)),
      ...junitFiles(toolbox),
    }),
  );
  await succeeds(workspace.bazel("build", ...flags, "//:One", "//:Ten"));
  const { one, ten } = await alternate({
    one: () => testOnce(workspace, ...flags, "//:One"),
    ten: () => testOnce(workspace, ...flags, "//:Ten"),
  });
  const row = [seconds(one.seconds), seconds(ten.seconds), times(ten.seconds / one.seconds)];
  printTable("JUnit methods on one server", ["One method", "Ten methods", "Ratio"], [row]);
}
