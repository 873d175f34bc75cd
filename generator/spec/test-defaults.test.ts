import { expect, it } from "vitest";
import { renderRuleset } from "../pipeline.js";

function render(spec) {
  const warnings = [];
  const files = renderRuleset(spec, { onWarning: ({ message }) => warnings.push(message) });
  const macro = (name) => [...files].find(([path]) => path.endsWith(`/${name}.bzl`))[1].content;
  return { macro, warnings };
}

it("gives test_defaults to each test macro that has the attribute, and lets defaults win", () => {
  const { macro, warnings } = render({
    test_defaults: { bazel_flags: ["--ours"], flaky: true, timeout: "short", suite: true },
    defaults: { bazel_integration_suite: { timeout: "eternal" } },
  });
  for (const name of ["bazel_integration_test", "bazel_integration_suite", "bazel_scenario_test"]) {
    expect(macro(name), name).toMatch(/bazel_flags = \["--ours"\][\s\S]*flaky/);
    expect(macro(name), name).toContain(`timeout = "${name === "bazel_integration_test" ? "short" : "eternal"}"`);
  }
  expect(macro("bazel_example_tests")).toContain("suite = True");
  // It would hide the suite's own default.
  expect(macro("bazel_example_tests")).not.toContain('"short"');
  expect(macro("default_test_runner")).not.toContain("flaky");
  expect(warnings).toEqual([]);
});

it.each([
  [{ timeuot: "short" }, /test_defaults: no test macro has the attribute "timeuot"[\s\S]*"timeout"/],
  [{ timeout: "brief" }, /test_defaults.timeout: .*brief/],
])("refuses %j", (test_defaults, message) => {
  expect(() => render({ test_defaults })).toThrow(message);
});

it("warns of a default for single tests that suites lack", () => {
  const single = { bazel_flags: ["--ours"], isolate: false, tags: ["a"], timeout: "short" };
  const defaults = { bazel_integration_test: single, bazel_integration_suite: { tags: [] } };
  expect(render({ defaults, test_defaults: { timeout: "long" } }).warnings).toEqual([
    expect.stringContaining('"bazel_flags" does not reach suites'),
  ]);
});
