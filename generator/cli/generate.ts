import { join } from "node:path";
import type { CommandModule } from "yargs";
import { writeOutput } from "../output/write.js";
import { generate } from "../pipeline.js";
import { chooseSpec, outOption, specOption } from "./options.js";
import { count } from "./report.js";
import { watch } from "./watch.js";

export const generateCommand: CommandModule<object, { spec?: string; out: string; watch: boolean }> = {
  command: "generate",
  describe: "Render the ruleset",
  builder: (yargs) =>
    yargs
      .option("spec", specOption)
      .option("out", outOption)
      .option("watch", {
        type: "boolean",
        default: false,
        describe: "Render again when the spec or a template changes",
      })
      .example("$0 generate --spec acme.spec.ts --out third_party/acme", "Render your own edition")
      .example("$0 generate --watch", "Keep rules_out up to date"),
  async handler({ spec, out, watch: keepWatching }) {
    let chosen = spec;
    const run = async (onRead?: (path: string) => void) => {
      // Once found, a spec that goes missing is an error, and no request for the default ruleset.
      chosen = chooseSpec(chosen);
      const { module, files } = await generate(chosen, { onRead });
      const { written, removed, kept, reverted } = writeOutput(out, files);
      if (!chosen) console.log("There is no ruleset.spec.* here, so this is the default ruleset.");
      for (const path of reverted)
        console.warn(`${join(out, path)}: replaced an edit. Change the spec or a template instead.`);
      for (const path of kept) console.warn(`${join(out, path)}: no longer generated, but kept because it was edited.`);
      console.log(
        `${module.name}: ${count(files.size, "file")} in ${out} (${written.length} written, ${removed.length} removed).`,
      );
    };
    await (keepWatching ? watch(run) : run());
  },
};
