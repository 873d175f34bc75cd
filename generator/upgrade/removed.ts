import removed from "./removed.json" with { type: "json" };

/** The last released text of each template that has lost its name since. A user's own templates may still name it. */
export const REMOVED: ReadonlyMap<string, string> = new Map(Object.entries<string>(removed));
