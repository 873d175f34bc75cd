import { describeProblem, type Problem, RulegenError, SpecError, UsageError } from "../errors.js";

/** Prints a failure and returns the exit status for it. Only a defect of rulegen itself shows a stack. */
export function reportFailure(error: unknown): number {
  if (error instanceof SpecError) {
    console.error(`${error.message}\n\n${count(error.problems.length, "error")}. Nothing was written.`);
    return 2;
  }
  const isExpected = error instanceof RulegenError || (error instanceof Error && "syscall" in error);
  console.error(isExpected ? `rulegen: ${error.message}` : error);
  return error instanceof UsageError ? 2 : 1;
}

export function reportWarning(warning: Problem): void {
  console.warn(`warning: ${describeProblem(warning)}`);
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}
