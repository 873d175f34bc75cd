import type { TestProject } from "vitest/node";
import { closeToolbox, openToolbox, type Toolbox } from "./toolbox.js";

declare module "vitest" {
  interface ProvidedContext {
    toolboxes: Toolbox[];
  }
}

export default async function setup(project: TestProject) {
  const toolboxes = await Promise.all(
    Array.from({ length: project.config.maxWorkers }, () => openToolbox({ prewarms: true })),
  );
  const close = () => {
    for (const toolbox of toolboxes.splice(0)) {
      if (process.env.E2E_KEEP) console.log(`Kept ${toolbox.scratch}`);
      else closeToolbox(toolbox);
    }
  };
  // Unlike the teardown, this also runs after Ctrl-C.
  process.once("exit", close);
  project.provide("toolboxes", [...toolboxes]);
  return close;
}
