import type { CommandModule } from "yargs";
import { findDrift } from "../output/check.js";
import { generate } from "../pipeline.js";
import { shell } from "../render/quote.js";
import { chooseSpec, outOption, specOption } from "./options.js";
import { count, reportWarning } from "./report.js";

export const checkCommand: CommandModule<object, { spec?: string; out: string }> = {
  command: "check",
  describe: "Fail if the rendered ruleset is out of date",
  builder: (yargs) =>
    yargs.option("spec", specOption).option("out", outOption).example("$0 check", "Compare rules_out with the spec"),
  async handler({ spec, out }) {
    const { files } = await generate(chooseSpec(spec), { onWarning: reportWarning });
    const drift = findDrift(out, files);
    if (drift.length === 0) {
      console.log(`${out} is up to date.`);
      return;
    }
    const flags = [spec ? ` --spec ${shell(spec)}` : "", out === outOption.default ? "" : ` --out ${shell(out)}`];
    console.log(drift.join("\n"));
    console.error(`\n${count(drift.length, "file")} out of date. Run: rulegen generate${flags.join("")}`);
    process.exitCode = 1;
  },
};
