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
    const run = async (onRead?: (path: string) => void) => {
      const { module, files } = await generate(chooseSpec(spec), { onRead });
      const { written, removed, kept } = writeOutput(out, files);
      for (const path of kept) console.warn(`${join(out, path)}: no longer generated, but kept because it was edited.`);
      console.log(
        `${module.name}: ${count(files.size, "file")} in ${out} (${written.length} written, ${removed.length} removed).`,
      );
    };
    await (keepWatching ? watch(run) : run());
  },
};
