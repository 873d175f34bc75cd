import { defineConfig } from "vitest/config";
import { SlowFirst } from "./e2e/harness/slow-first.js";

export default defineConfig({
  test: {
    sequence: { sequencer: SlowFirst },
    projects: [
      {
        test: {
          name: "unit",
          maxWorkers: 2,
          include: ["generator/**/*.test.ts", "e2e/{harness,lint,runtime}/*.test.ts"],
          testTimeout: 60_000,
        },
      },
      {
        test: {
          name: "cli",
          maxWorkers: 2,
          include: ["e2e/cli/*.test.ts"],
          testTimeout: 600_000,
          hookTimeout: 60_000,
        },
      },
      {
        test: {
          name: "e2e",
          include: ["e2e/tests/**/*.test.ts"],
          globalSetup: "e2e/harness/global-setup.ts",
          // Each worker has an outer Bazel server of its own.
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
          testTimeout: 600_000,
          hookTimeout: 900_000,
        },
      },
    ],
  },
});
