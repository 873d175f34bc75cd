import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";

export interface Result {
  status: number | null;
  stdout: string;
  stderr: string;
  /** Both streams, in the order of their arrival. */
  output: string;
  seconds: number;
}

export interface Running {
  child: ChildProcess;
  result: Promise<Result>;
  outputSoFar(): string;
}

export type Options = SpawnOptions & { input?: string };

/** Never synchronous, because the tests' own HTTP servers must keep answering. */
export function start(program: string, args: readonly string[], { input, env, ...options }: Options = {}): Running {
  const started = performance.now();
  const child = spawn(program, args, { ...options, env: { ...process.env, ...env } });
  const texts = { stdout: "", stderr: "", output: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream]?.setEncoding("utf8").on("data", (text) => {
      texts[stream] += text;
      texts.output += text;
    });
  }
  child.stdin?.on("error", () => {}).end(input);
  const result = once(child, "close").then(([status]) => ({
    status,
    ...texts,
    seconds: (performance.now() - started) / 1000,
  }));
  return { child, result, outputSoFar: () => texts.output };
}

export function run(program: string, args: readonly string[], options?: Options): Promise<Result> {
  return start(program, args, options).result;
}

export async function succeeds(pending: Promise<Result>): Promise<Result> {
  const result = await pending;
  if (result.status !== 0) throw new Error(`exit status ${result.status}:\n${result.output}`);
  return result;
}

/** Returns the output of a command that must fail. */
export async function fails(pending: Promise<Result>): Promise<string> {
  const { status, output } = await pending;
  if (status === 0) throw new Error(`the command succeeded:\n${output}`);
  return output;
}

export async function until<T>(what: string, probe: () => T | Promise<T>, seconds = 120): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(50)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`waited ${seconds} s for ${what}`);
}

/** The ids of the live processes whose command line holds `text`. It sees into sandboxes too. */
export async function processesWith(text: string): Promise<number[]> {
  const { stdout } = await succeeds(run("ps", ["-A", "-ww", "-o", "pid=,args="]));
  return stdout.split("\n").flatMap((line) => (line.includes(text) ? Number.parseInt(line, 10) : []));
}
