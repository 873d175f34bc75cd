import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { CommandModule } from "yargs";
import { RulegenError } from "../errors.js";
import { readExisting } from "../output/disk.js";
import { applyChanges } from "../output/transaction.js";
import { PACKAGE_ROOT } from "../package-root.js";
import { REGULAR } from "../render/files.js";
import { specsIn } from "../spec/load.js";

const FORMATS = ["ts", "yaml"] as const;

export const initCommand: CommandModule<object, { dir: string; format: (typeof FORMATS)[number] }> = {
  command: "init [dir]",
  describe: "Write a starter spec",
  builder: (yargs) =>
    yargs
      .positional("dir", { type: "string", default: ".", describe: "Where to write it" })
      .option("format", {
        choices: FORMATS,
        default: FORMATS[0] as (typeof FORMATS)[number],
        describe: "The spec's language",
      })
      .example("$0 init tools/testing --format yaml", "Write tools/testing/ruleset.spec.yaml"),
  handler({ dir, format }) {
    const spec = `ruleset.spec.${format}`;
    const paths = [spec, "templates/greeting.bzl.hbs"];
    const [taken] = [
      ...specsIn(dir),
      ...paths.filter((path) => readExisting(dir, path)).map((path) => join(dir, path)),
    ];
    if (taken) throw new RulegenError(`${taken} exists already. Edit it, or name another folder.`);

    const starter = (path: string) => ({
      content: readFileSync(join(PACKAGE_ROOT, "templates/starter", path)),
      mode: REGULAR,
    });
    applyChanges(
      dir,
      paths.map((path) => ({ path, file: starter(path) })),
    );
    const where = dir === "." ? "" : " in that folder";
    console.log(`Wrote ${paths.map((path) => join(dir, path)).join(" and ")}. Next, run \`rulegen generate\`${where}.`);
  },
};
