import { join } from "node:path";
import type { CommandModule } from "yargs";
import { RulegenError, UsageError } from "../errors.js";
import { readExisting } from "../output/disk.js";
import { applyChanges } from "../output/transaction.js";
import { REGULAR } from "../render/files.js";
import { suggest } from "../spec/suggest.js";
import { builtInsCalled, builtInTemplates } from "../spec/templates.js";
import { textOption } from "./options.js";

export const ejectCommand: CommandModule<object, { template?: string; to: string }> = {
  command: "eject [template]",
  describe: "Copy a built-in template for overriding, or list them",
  builder: (yargs) =>
    yargs
      .positional("template", { type: "string", describe: "Its path in the list, or its file name" })
      .option("to", { ...textOption("to", "Your templates folder"), default: "templates" })
      .example("$0 eject", "List the templates")
      .example("$0 eject launcher.sh", "Copy integration_tests/launcher.sh.hbs into templates"),
  handler({ template: name, to }) {
    const templates = builtInTemplates();
    if (name === undefined) {
      console.log([...templates.keys()].sort().join("\n"));
      return;
    }
    const matches = builtInsCalled(name);
    if (matches.length > 1) throw new UsageError(`"${name}" could be ${matches.join(" or ")}. Give the whole path.`);
    const template = templates.get(matches[0] ?? "");
    if (!template) {
      const known = [...templates.keys()].flatMap((path) => [path, path.replace(/^.*\/|\.hbs$/g, "")]);
      const hint = suggest(name, known);
      throw new UsageError(
        `No built-in template "${name}". ${hint.startsWith("Did") ? hint : "`rulegen eject` lists them."}`,
      );
    }

    const target = join(to, template.name);
    if (readExisting(to, template.name)) throw new RulegenError(`${target} exists already. Delete it to start again.`);
    applyChanges(to, [{ path: template.name, file: { content: template.text, mode: REGULAR } }]);
    console.log(`Wrote ${target}. It takes effect once the spec's \`templates\` names ${to}.`);
  },
};
