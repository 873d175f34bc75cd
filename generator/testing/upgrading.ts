import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Files } from "../../e2e/harness/files.js";
import { generate } from "../pipeline.js";
import { assemble } from "../spec/assemble.js";
import { sourceFromValue } from "../spec/load.js";
import { updateOverrides } from "../upgrade/update.js";
import { upgrade } from "../upgrade/upgrade.js";
import { project } from "./project.js";

/** A project whose templates are in `t`. */
export function editionWith(files: Files) {
  const root = project({ "s.yaml": "templates: t\n", ...files });
  const folder = join(root, "t");
  const warnings: string[] = [];
  return {
    folder,
    warnings,
    update: (only?: string) => updateOverrides(folder, only),
    read: (name: string) => readFileSync(join(folder, name), "utf8"),
    has: (name: string) => existsSync(join(folder, name)),
    generate: () => generate(join(root, "s.yaml"), { onWarning: ({ message }) => warnings.push(message) }),
    /** That step alone, with every feature. It renders nothing, so it is quick enough to run for each template. */
    upgrade: () => upgrade(assemble(sourceFromValue({ templates: "t" }, root))),
  };
}
