/** What an outer workspace needs to build and run JUnit tests. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { below, type Files } from "./files.js";
import { PACKAGE } from "./fixtures.js";
import type { Toolbox } from "./toolbox.js";

export const LOAD_JAVA_TEST = `load("${PACKAGE}/java:bazel_java_integration_test.bzl", "bazel_java_integration_test")`;

export const JUNIT = "@maven//:junit_junit";

/** For `MODULE.bazel`, beside `junitFiles`. */
export const DEPEND_ON_JUNIT = `bazel_dep(name = "maven")\nlocal_path_override(module_name = "maven", path = "maven")\n`;

/** With these, Java builds and runs on the machine's own JDK. */
export function javaFlags({ languageBazel }: Toolbox): string[] {
  return languageBazel.origin === "debian"
    ? ["--config=java"]
    : ["--java_runtime_version=local_jdk", "--java_language_version=11"];
}

/** A module that has JUnit under the label that rules_jvm_external would give it. */
export function junitFiles({ debianPrefix }: Toolbox): Files {
  const folder = debianPrefix ? join(debianPrefix, "root/usr/share/java") : process.env.E2E_JARS || "/usr/share/java";
  const jars = ["junit4.jar", "hamcrest.jar"].map((name) => {
    if (!existsSync(join(folder, name))) {
      throw new Error(`${folder} has no ${name}. Install the package junit4, or set E2E_JARS to a folder that has it.`);
    }
    return [name, readFileSync(join(folder, name))];
  });
  return below("maven", {
    ...Object.fromEntries(jars),
    "MODULE.bazel": 'module(name = "maven")\nbazel_dep(name = "rules_java", version = "7.6.5")\n',
    "BUILD.bazel": `
      load("@rules_java//java:defs.bzl", "java_import")

      java_import(name = "junit_junit", jars = glob(["*.jar"]), visibility = ["//visibility:public"])
    `,
  });
}
