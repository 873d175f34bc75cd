import { XMLParser, XMLValidator } from "fast-xml-parser";
import { expect } from "vitest";
import { fails } from "./process.js";
import type { TestOutcome, Workspace } from "./workspace.js";

/** Returns the log, and shows it if the status is another. */
export function logOf(outcome: TestOutcome, status: "PASSED" | "FAILED" | "TIMEOUT"): string {
  expect(outcome.status, outcome.log).toBe(status);
  return outcome.log;
}

export const passed = (outcome: TestOutcome) => logOf(outcome, "PASSED");
export const failed = (outcome: TestOutcome) => logOf(outcome, "FAILED");

/** Each JUnit case as "name: result". */
export function junitCases(xml: string): string[] {
  expect(XMLValidator.validate(xml), xml).toBe(true);
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    isArray: (name) => name === "testcase",
  });
  const cases: { name: string }[] = parser.parse(xml).testsuites.testsuite.testcase ?? [];
  return cases.map(
    (found) => `${found.name}: ${"failure" in found ? "failed" : "skipped" in found ? "skipped" : "passed"}`,
  );
}

/** The part of a suite's log that one case wrote. */
export function caseLog({ log }: TestOutcome, name: string): string {
  const start = log.indexOf(`##### ${name}\n`);
  expect(start, log).toBeGreaterThanOrEqual(0);
  return log.slice(start, log.indexOf(`##### ${name} `, start));
}

/** Builds one target from each package that has a mistake, and returns what Bazel said. */
export function mistakesIn(workspace: Workspace, packages: readonly string[]): Promise<string> {
  return fails(workspace.bazel("build", "--keep_going", ...packages.map((name) => `//${name}:t`)));
}
