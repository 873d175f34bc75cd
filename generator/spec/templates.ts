import { readdirSync, statSync } from "node:fs";
import { basename, join, sep } from "node:path";
import { PACKAGE_ROOT } from "../package-root.js";
import { displayPath, readText } from "./read-text.js";
import { suggest } from "./suggest.js";

export interface Template {
  /** The path below the templates folder. */
  name: string;
  /** The path to print in errors. */
  file: string;
  text: string;
}

export type Templates = ReadonlyMap<string, Template>;

let builtIn: Templates | undefined;

export function builtInTemplates(): Templates {
  // The starter's files are for `rulegen init` to copy; no ruleset is rendered from them.
  builtIn ??= new Map(
    [...readTemplates(join(PACKAGE_ROOT, "templates"))].filter(([name]) => !name.startsWith("starter/")),
  );
  return builtIn;
}

/** Every `.hbs` file below `folder`. */
export function readTemplates(folder: string): Templates {
  const templates = new Map<string, Template>();
  const walk = (subfolder: string) => {
    for (const entry of readdirSync(join(folder, subfolder), { withFileTypes: true })) {
      const name = join(subfolder, entry.name).replaceAll(sep, "/");
      const file = join(folder, name);
      if (entry.isDirectory()) {
        if (!entry.name.startsWith(".") && entry.name !== "node_modules") walk(name);
      } else if (name.endsWith(".hbs") && statSync(file, { throwIfNoEntry: false })?.isFile()) {
        templates.set(name, { name, file: displayPath(file), text: readText(file) });
      }
    }
  };
  walk("");
  return templates;
}

/** The built-in templates that a short name such as `launcher.sh` could mean. */
export function builtInsCalled(name: string): string[] {
  const wanted = name.endsWith(".hbs") ? name : `${name}.hbs`;
  const names = [...builtInTemplates().keys()];
  return names.includes(wanted) ? [wanted] : names.filter((known) => basename(known) === basename(wanted));
}

export function suggestTemplate(name: string, templates: Templates): string {
  if (!name.endsWith(".hbs")) return "A template's name ends in .hbs.";
  const hint = suggest(name, templates.keys());
  return hint.startsWith("Did") ? hint : "Create it in the folder that the spec's `templates` names.";
}
