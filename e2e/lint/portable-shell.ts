import { readFileSync } from "node:fs";
import { portabilityProblems } from "./portability.js";

const problems = process.argv.slice(2).flatMap((file) => portabilityProblems(file, readFileSync(file, "utf8")));
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
