import type { TestProject } from "vitest/node";
import { closeToolbox, openToolbox, type Toolbox } from "./toolbox.js";

declare module "vitest" {
  interface ProvidedContext {
    toolbox: Toolbox;
  }
}

export default function setup(project: TestProject) {
  const toolbox = openToolbox();
  project.provide("toolbox", toolbox);
  // Unlike a teardown, this also runs after Ctrl-C.
  process.once("exit", () => (process.env.E2E_KEEP ? console.log(`Kept ${toolbox.scratch}`) : closeToolbox(toolbox)));
}
