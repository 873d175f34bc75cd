/** The templates and signatures of the first release, which kept no record of what it ejected. */
import type { Definition } from "../../spec/types.js";
import frozen from "./released.json" with { type: "json" };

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
  Object.entries(frozen as Record<string, ReleasedTemplate>),
);

export const FIRST_RELEASE_TEXTS: ReadonlyMap<string, string> = new Map(
  [...RELEASED].map(([name, { text }]) => [name, text]),
);
