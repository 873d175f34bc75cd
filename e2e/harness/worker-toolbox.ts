/** The toolbox of the worker that runs this file. Its files take turns on one outer Bazel server. */
import { inject } from "vitest";

export const toolbox = inject("toolboxes")[Number(process.env.VITEST_POOL_ID) - 1];
