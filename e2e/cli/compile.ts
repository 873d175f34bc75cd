import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "../harness/files.js";
import { run, succeeds } from "../harness/process.js";

/** Builds the package in `folder`, and returns its command's script. That starts in a third of the source's time. */
export async function compileRulegen(folder: string): Promise<string> {
  for (const name of ["package.json", "templates", "node_modules"])
    symlinkSync(join(CHECKOUT, name), join(folder, name));
  const tsc = join(CHECKOUT, "node_modules/typescript/bin/tsc");
  await succeeds(run(process.execPath, [tsc, "--noCheck", "--outDir", join(folder, "dist")], { cwd: CHECKOUT }));
  return join(folder, "dist/cli/main.js");
}
