import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { PACKAGE_ROOT } from "../package-root.js";

const root = join(PACKAGE_ROOT, "generator");
const imports = readdirSync(root, { recursive: true })
  .filter((file) => /(?<!\.test)\.ts$/.test(file) && !file.startsWith("testing/"))
  .flatMap((file) =>
    [...readFileSync(join(root, file), "utf8").matchAll(/"(\.[^"]+)\.js"/g)].map(([, path]) => ({
      file,
      imported: join(dirname(file), path),
    })),
  );

const into = (folder) =>
  imports.filter(({ file, imported }) => imported.startsWith(folder) && !file.startsWith(folder));

it("is known only to the pipeline and the eject command", () => {
  expect(new Set(into("upgrade/").map(({ file }) => file))).toEqual(new Set(["pipeline.ts", "cli/eject.ts"]));
});

it("has one way into what serves the first release", () => {
  const entries = into("upgrade/first-release/").map(({ imported }) => imported);
  expect(new Set(entries)).toEqual(new Set(["upgrade/first-release/index"]));
});
