import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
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

/** Every `.hbs` file below `folder`, less macOS's `._` files. `onLink` hears of each folder that is reached by a link. */
export function readTemplates(folder: string, onLink?: (path: string) => void): Templates {
  const templates = new Map<string, Template>();
  const walk = (subfolder: string, above: readonly string[] = []) => {
    const real = realpathSync(join(folder, subfolder));
    if (above.some((entered) => `${entered}${sep}`.startsWith(`${real}${sep}`))) return;
    for (const entry of readdirSync(real, { withFileTypes: true })) {
      const name = join(subfolder, entry.name).replaceAll(sep, "/");
      const file = join(folder, name);
      const isSkipped =
        /^\.|^node_modules$/.test(entry.name) || (entry.isSymbolicLink() && entry.name.startsWith("bazel-"));
      const stats = existsSync(file) ? statSync(file) : undefined;
      if (stats?.isDirectory() && !isSkipped) {
        if (entry.isSymbolicLink()) onLink?.(file);
        walk(name, [...above, real]);
      } else if (stats?.isFile() && name.endsWith(".hbs") && !entry.name.startsWith("._")) {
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
