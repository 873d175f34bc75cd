import { expect, it } from "vitest";
import { HoldBack } from "./hold-back.js";

const PATHS = "shared/relative_paths.bzl.hbs";
const GLOBS = "shared/globs.bzl.hbs";
const DECLARE = "integration_tests/declare/declare_test.bzl.hbs";

/** Every file lies in one package, under its template's file name. */
function spreadFrom(override, texts) {
  const parts = Object.keys(texts).map((name) => ({ name, path: name.replace(/^.*\/|\.hbs$/g, "") }));
  const holdBack = new HoldBack(parts, new Map(Object.entries(texts)));
  holdBack.addOverride(override, "the cause");
  holdBack.spread();
  return { held: [...holdBack.cutOff.keys()], unusable: [...holdBack.unusable.keys()] };
}

const OLD_PATHS = "relative_paths = struct(normalize = None)\n";
const using = (field) => `load(":relative_paths.bzl", "relative_paths")\nX = relative_paths.${field}\n`;

it("holds nothing back for a helper that has all that its loaders use", () => {
  const texts = { [PATHS]: OLD_PATHS, [GLOBS]: using("normalize"), "new.bzl.hbs": using("normalize") };
  expect(spreadFrom(PATHS, texts)).toEqual({ held: [], unusable: [] });
});

it("holds back a loader that needs what the override lacks, and gives up a new one and its loaders", () => {
  const texts = {
    [PATHS]: OLD_PATHS,
    [GLOBS]: using("ancestors"),
    "above.bzl.hbs": 'load(":new.bzl", "X")\n',
    "new.bzl.hbs": using("ancestors"),
  };
  expect(spreadFrom(PATHS, texts)).toEqual({ held: [GLOBS], unusable: ["new.bzl.hbs", "above.bzl.hbs"] });
});

it("holds back a leader's group, and gives up a new file that reaches into it", () => {
  const { held, unusable } = spreadFrom(DECLARE, {
    [DECLARE]: "def declare_test():\n    pass\n",
    "new.bzl.hbs": 'load(":declare_test.bzl", "declare_test")\n',
  });
  expect(held).toContain("integration_tests/declare/integration_test.bzl.hbs");
  expect(unusable).toEqual(["new.bzl.hbs"]);
});
