import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The same folder whether this runs from `generator/` or from `dist/`. */
export const PACKAGE_ROOT = fileURLToPath(new URL("..", import.meta.url));

export const PACKAGE_VERSION: string = JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8")).version;
