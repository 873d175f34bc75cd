import type { TestProject } from "vitest/node";
import { closeToolbox, openToolbox, type Toolbox } from "./toolbox.js";

declare module "vitest" {
  interface ProvidedContext {
    toolboxes: Toolbox[];
  }
}

export default function setup(project: TestProject) {
  const toolboxes = Array.from({ length: project.config.maxWorkers }, () => {
    const toolbox = openToolbox({ startsQuickly: true });
    // Unlike a teardown, this also runs after Ctrl-C.
    process.once("exit", () => (process.env.E2E_KEEP ? console.log(`Kept ${toolbox.scratch}`) : closeToolbox(toolbox)));
    return toolbox;
  });
  project.provide("toolboxes", toolboxes);
}
