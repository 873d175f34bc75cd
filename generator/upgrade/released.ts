/** The templates and signatures of the first release, which kept no record of what it ejected. */
import { readFileSync } from "node:fs";
import type { Definition } from "../spec/types.js";

export interface ReleasedTemplate {
  text: string;
  /** The file that it was rendered to. A partial has none. */
  path?: string;
  definition?: Definition;
  isPublic?: boolean;
  /** What the macro took in `**kwargs`. */
  passesOn?: readonly string[];
}

/** By the name that each template had. The file was made from commit 8e8c7d1, and never changes. */
export const RELEASED: ReadonlyMap<string, ReleasedTemplate> = new Map(
  Object.entries(JSON.parse(readFileSync(new URL("./released.json", import.meta.url), "utf8"))),
);

export const RELEASED_PUBLIC_NAMES: ReadonlySet<string> = new Set(
  [...RELEASED.values()].flatMap(({ definition, isPublic }) => (isPublic && definition ? definition.name : [])),
);
