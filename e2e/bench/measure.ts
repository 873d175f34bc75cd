import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { cpus } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { markdownTable } from "../../generator/render/quote.js";
import { type Result, succeeds } from "../harness/process.js";
import type { Toolbox } from "../harness/toolbox.js";
import { Workspace } from "../harness/workspace.js";

/** With `BENCH_SMALLEST`, each benchmark only shows that it still runs. */
export const sized = <Size>(full: Size, smallest: Size): Size => (process.env.BENCH_SMALLEST ? smallest : full);

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? sized(5, 1));

export interface Sample {
  seconds: number;
  megabytes?: number;
}

export type Side = () => Promise<Sample>;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? Number.NaN) + (sorted[Math.ceil(middle)] ?? Number.NaN)) / 2;
}

/** After a test, Bazel deletes its sandbox in the background, and the kernel writes its files. The next side must not pay. */
async function waitForQuiet(): Promise<void> {
  const busy = () => cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys, 0);
  execFileSync("sync");
  for (let tries = 0; tries < 20; tries++) {
    const before = busy();
    await sleep(500);
    if (busy() - before < 100) return;
  }
}

/** Runs the sides in turn, so that a slow minute hits all of them, and returns each side's medians. */
export async function alternate<Name extends string>(sides: Record<Name, Side>, rounds = ROUNDS) {
  const samples = new Map<string, Sample[]>();
  for (let round = 1; round <= rounds; round++) {
    for (const [name, side] of Object.entries<Side>(sides)) {
      if (!process.env.BENCH_SMALLEST) await waitForQuiet();
      const sample = await side();
      samples.set(name, [...(samples.get(name) ?? []), sample]);
      console.error(`  round ${round} of ${rounds}, ${name}: ${seconds(sample.seconds)}`);
    }
  }
  const medians = [...samples].map(([name, all]) => [
    name,
    {
      seconds: median(all.map((one) => one.seconds)),
      megabytes: median(all.map((one) => one.megabytes ?? Number.NaN)),
    },
  ]);
  return Object.fromEntries(medians) as Record<Name, Required<Sample>>;
}

/** Adds the peak resident memory of the Bazel server whose command line holds `mark`. Only Linux tells it. */
export async function withServerMemory(mark: string, command: Promise<Result>): Promise<Sample> {
  let megabytes = Number.NaN;
  const read = (pid: string, file: string) => {
    try {
      return readFileSync(`/proc/${pid}/${file}`, "latin1");
    } catch {
      return "";
    }
  };
  let server: string | undefined;
  const isServer = (pid: string) => /^bazel\(/.test(read(pid, "cmdline")) && read(pid, "cmdline").includes(mark);
  const timer = setInterval(() => {
    if (process.platform !== "linux") return;
    if (!server || !isServer(server)) server = readdirSync("/proc").find(isServer);
    const kilobytes = Number(/VmHWM:\s*(\d+)/.exec(read(server ?? "", "status"))?.[1]);
    if (kilobytes) megabytes = Math.max(megabytes || 0, kilobytes / 1024);
  }, 100);
  const { seconds } = await succeeds(command).finally(() => clearInterval(timer));
  return { seconds, megabytes };
}

/** The outer server runs with Bazel's own settings, as a user's does. */
export function benchWorkspace(toolbox: Toolbox, name: string, outer = toolbox.bazel): Workspace {
  return new Workspace(toolbox, { name, outer, startupOptions: [] });
}

export function testOnce(workspace: Workspace, ...args: string[]): Promise<Sample> {
  return withServerMemory("/_tmp/", workspace.bazel("test", "--nocache_test_results", ...args));
}

export const seconds = (value: number) => `${value.toFixed(value < 10 ? 2 : 1)} s`;
export const megabytes = (value: number) => (Number.isNaN(value) ? "" : `${Math.round(value)} MB`);
export const times = (value: number) => `${value.toFixed(value < 10 ? 2 : 1)}x`;

export const COMPARISON = ["Case", "Plain", "Ours", "Speed-up", "Peak memory, plain / ours"];

export function compare(name: string, plain: Required<Sample>, ours: Required<Sample>): string[] {
  const memory = `${megabytes(plain.megabytes)} / ${megabytes(ours.megabytes)}`;
  return [name, seconds(plain.seconds), seconds(ours.seconds), times(plain.seconds / ours.seconds), memory];
}

export function printTable(title: string, headings: readonly string[], rows: readonly (readonly string[])[]): void {
  console.log(`\n## ${title}\n\n${markdownTable(headings, rows)}`);
}

/** `count` small files, a hundred to a folder. */
export function manyFiles(count: number, name = (index: number) => `f${index}.txt`): Record<string, string> {
  const path = (index: number) => `d${Math.floor(index / 10_000)}/d${Math.floor(index / 100)}/${name(index)}`;
  return Object.fromEntries(Array.from({ length: count }, (_, index) => [path(index), `file ${index}\n`]));
}
