import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, it } from "vitest";
import { CHECKOUT } from "../harness/files.js";
import { inBash, RUNTIME } from "./bash.js";

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
const ruleset = filesIn(join(CHECKOUT, "rules_out/bazel_integration_test"));
const libraries = filesIn(RUNTIME).filter((file) => dirname(file) !== RUNTIME);
const text = (file) => readFileSync(file, "utf8");

it.each(libraries.map((file) => file.slice(RUNTIME.length + 1, -3)))(
  "%s says what it needs and offers, and owns its names",
  async (name) => {
    const source = text(join(RUNTIME, `${name}.sh`));
    expect(source).toMatch(/^# Needs: [\s\S]*^# Offers: /m);
    const listNames = "compgen -A function -v || true";
    const before = new Set((await inBash([], listNames)).split("\n"));
    const added = (await inBash([name], listNames))
      .split("\n")
      .filter((found) => !before.has(found) && /[a-z]/.test(found));
    expect(added.filter((found) => !new RegExp(`^_?${basename(name)}_`).test(found))).toEqual([]);

    const others = libraries.map((file) => basename(file, ".sh")).filter((other) => other !== basename(name));
    expect(source.match(new RegExp(`\\b_(${others.join("|")})_\\w+`, "g"))).toBeNull();
  },
);

it("sources every library from a main script, so that each is linted", () => {
  const sourced = ruleset.flatMap((file) => text(file).match(/(?<=^source "\$bit_runtime\/).*(?=")/gm) ?? []);
  expect([...new Set(sourced)].sort()).toEqual(libraries.map((file) => file.slice(RUNTIME.length + 1)).sort());
});

it("has no bare return, which in a trap gives the status of what was interrupted", () => {
  expect(libraries.filter((file) => /\breturn *($|[;|&}])/m.test(text(file).replace(/^\s*#.*/gm, "")))).toEqual([]);
});

it("keeps scripts and folders small", () => {
  // Users take the default runner by itself, so its libraries are pasted into it.
  const scripts = ruleset.filter((file) => file.endsWith(".sh") && basename(file) !== "default_test_runner.sh");
  expect(scripts.filter((file) => text(file).split("\n").length > 250)).toEqual([]);
  const folders = ruleset.map(dirname);
  expect(folders.filter((folder) => folders.filter((other) => other === folder).length > 22)).toEqual([]);
});
