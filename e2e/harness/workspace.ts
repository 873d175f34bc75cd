import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Bazel } from "./bazels.js";
import { dedent, emptyFolder, type Files, writeFiles } from "./files.js";
import { MODULE } from "./fixtures.js";
import { type Options, type Result, type Running, start, succeeds } from "./process.js";
import type { Toolbox } from "./toolbox.js";

export interface TestOutcome {
  status: string;
  cached: boolean;
  /** Such as linux-sandbox or remote. */
  strategy: string;
  /** One for each shard and run. */
  attempts: { log: string; xml: string; folder: string }[];
  log: string;
  xml: string;
}

const QUICK_START = ["--host_jvm_args=-XX:TieredStopAtLevel=1", "--host_jvm_args=-XX:+UseSerialGC"];

/** An outer workspace. Workspaces of one name and one Bazel share a folder, and so a server. */
export class Workspace {
  readonly root: string;
  readonly outputBase: string;
  readonly outer: Bazel;
  private readonly startupOptions: string[];

  constructor(
    readonly toolbox: Toolbox,
    { name = "shared", outer = toolbox.bazel, startupOptions = QUICK_START } = {},
  ) {
    this.root = join(toolbox.scratch, "workspaces", outer.version, name);
    this.outputBase = join(toolbox.scratch, "output-bases", outer.version, name);
    this.outer = outer;
    this.startupOptions = startupOptions;
  }

  get hasStarted(): boolean {
    return existsSync(this.outputBase);
  }

  reset(files: Files): this {
    emptyFolder(this.root);
    return this.write(files);
  }

  write(files: Files): this {
    writeFiles(this.root, files);
    return this;
  }

  append(path: string, text: string): void {
    appendFileSync(this.path(path), dedent(text));
  }

  path(path: string): string {
    return join(this.root, path);
  }

  read(path: string): string {
    return readFileSync(this.path(path), "utf8");
  }

  /** The outer Bazel with its startup options. */
  get commandLine(): [string, ...string[]] {
    const { scratch } = this.toolbox;
    const folders = [`--output_user_root=${scratch}/user-root`, `--output_base=${this.outputBase}`];
    return [this.outer.path, "--nohome_rc", ...folders, "--max_idle_secs=900", ...this.startupOptions];
  }

  start([command = "", ...args]: readonly string[], { env, ...options }: Options = {}): Running {
    const [bazel, ...startup] = this.commandLine;
    const line = [...startup, command, "--color=no", "--curses=no", ...args];
    return start(bazel, line, {
      cwd: this.root,
      env: { XDG_CACHE_HOME: join(this.toolbox.scratch, "cache"), ...env },
      ...options,
    });
  }

  bazel(...args: string[]): Promise<Result> {
    return this.start(args).result;
  }

  /** Runs `bazel test` and returns a function from each label to its outcome, which throws for a test that did not run. */
  async test(...args: string[]): Promise<((label: string) => TestOutcome) & { result: Result }> {
    const eventFile = join(this.toolbox.scratch, "events.json");
    rmSync(eventFile, { force: true });
    const flags = ["--keep_going", `--build_event_json_file=${eventFile}`, "--nozip_undeclared_test_outputs"];
    const result = await this.bazel("test", ...flags, ...args);
    const lines = existsSync(eventFile) ? readFileSync(eventFile, "utf8").trim().split("\n") : [];
    const outcomes = readOutcomes(lines.filter(Boolean).map((line) => JSON.parse(line)));
    const outcomeOf = (label: string) => {
      const outcome = outcomes.get(label.includes(":") ? label : `//:${label}`);
      if (!outcome) throw new Error(`${label} did not run:\n${result.output}`);
      return outcome;
    };
    return Object.assign(outcomeOf, { result });
  }

  /** The lockfile that the outer Bazel writes for a module file. It pins Bazel's own modules too. */
  async lockfileFor(module: string): Promise<string> {
    await succeeds(
      this.reset({ "MODULE.bazel": module, "BUILD.bazel": "" }).bazel(
        "query",
        `--registry=${this.outer.registry}`,
        "//:all",
      ),
    );
    return this.read("MODULE.bazel.lock");
  }

  /** The folder of a repository of the root module or of the default ruleset's extension. */
  repository(name: string): string {
    const external = join(this.outputBase, "external");
    const prefix = `(_main|${MODULE})?[~+]`;
    const folder = readdirSync(external).find((entry) => new RegExp(`^${prefix}.*[~+]${name}$`).test(entry));
    if (!folder) throw new Error(`@${name} was not fetched`);
    return join(external, folder);
  }
}

interface BuildEvent {
  id: { testResult?: { label: string }; testSummary?: { label: string } };
  testResult?: {
    cachedLocally?: boolean;
    executionInfo?: { strategy?: string };
    testActionOutput?: { name: string; uri: string }[];
  };
  testSummary?: { overallStatus: string };
}

function readOutcomes(events: readonly BuildEvent[]): Map<string, TestOutcome> {
  const outcomes = new Map<string, TestOutcome>();
  for (const { id, testSummary } of events) {
    if (!id.testSummary || !testSummary) continue;
    const results = events.flatMap((event) =>
      event.id.testResult?.label === id.testSummary?.label ? (event.testResult ?? []) : [],
    );
    const attempts = results.flatMap(({ testActionOutput = [] }) => {
      const uri = testActionOutput.find(({ name }) => name === "test.log")?.uri;
      if (!uri?.startsWith("file:")) return [];
      const folder = dirname(fileURLToPath(uri));
      const read = (name: string) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), "utf8") : "");
      return [{ folder, log: read("test.log"), xml: read("test.xml") }];
    });
    outcomes.set(id.testSummary.label, {
      status: testSummary.overallStatus,
      cached: results.every((result) => result.cachedLocally),
      strategy: results[0]?.executionInfo?.strategy ?? "",
      attempts,
      log: attempts.map(({ log }) => log).join("\n"),
      xml: attempts[0]?.xml ?? "",
    });
  }
  return outcomes;
}
