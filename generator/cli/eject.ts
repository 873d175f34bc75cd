import { statSync } from "node:fs";
import { join } from "node:path";
import type { CommandModule } from "yargs";
import { UsageError } from "../errors.js";
import { builtInTemplates } from "../spec/templates.js";
import { eject } from "../upgrade/eject.js";
import { successorsOfFormer } from "../upgrade/former-names.js";
import { resolveTemplate } from "../upgrade/resolve.js";
import { updateOverrides } from "../upgrade/update.js";
import { textOption } from "./options.js";

export const ejectCommand: CommandModule<object, { template?: string; to: string; update: boolean }> = {
  command: "eject [template]",
  describe: "Copy a built-in template for overriding, list them, or update your copies",
  builder: (yargs) =>
    yargs
      .positional("template", { type: "string", describe: "Its path in the list, or its file name" })
      .option("to", { ...textOption("to", "Your templates folder"), default: "templates" })
      .option("update", {
        type: "boolean",
        default: false,
        describe: "Merge what has changed in the built-in templates into your copies",
      })
      .example("$0 eject", "List the templates")
      .example("$0 eject launcher.sh", "Copy integration_tests/runtime/launcher.sh.hbs into templates")
      .example("$0 eject --update", "Bring the copies in templates up to date"),
  handler({ template: name, to, update }) {
    if (update) updateCopies(to, name);
    else if (name === undefined) console.log([...builtInTemplates().keys()].sort().join("\n"));
    else copy(name, to);
  },
};

function copy(name: string, to: string): void {
  const { template, formerName = "" } = resolveTemplate(name);
  eject(template, to);
  console.log(`Wrote ${join(to, template.name)}. It takes effect once the spec's \`templates\` names ${to}.`);
  const others = successorsOfFormer(formerName).slice(1);
  if (others.length > 0) console.log(`More of what ${formerName} did is now in:\n  ${others.join("\n  ")}`);
}

function updateCopies(folder: string, name: string | undefined): void {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`${folder}: not a folder. Name your templates folder with --to.`);
  }
  const { reports, unfinished } = updateOverrides(folder, name);
  for (const report of reports) console.log(report);
  for (const task of unfinished) console.error(task);
  if (unfinished.length > 0) process.exitCode = 1;
  else console.log(reports.length > 0 ? "Next, run `rulegen generate`." : `Nothing in ${folder} needs an update.`);
}
