import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { type Problem, RulegenError } from "../errors.js";
import { blame } from "../render/blame.js";
import { type Draft, isStarlark, type OutputFile, type OutputFiles } from "../render/files.js";

export function buildifierPath(): string {
  return createRequire(import.meta.url)("@bazel/buildifier/buildifier.js").getNativeBinary();
}

/** Runs one buildifier over all the Starlark. What it cannot parse is reported at its template. */
export function formatStarlark(drafts: ReadonlyMap<string, Draft>): { files: OutputFiles; problems: Problem[] } {
  const folder = mkdtempSync(join(tmpdir(), "rulegen-"));
  try {
    for (const [path, { content }] of drafts) {
      if (!isStarlark(path)) continue;
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), content);
    }
    const problems = runBuildifier(folder, drafts);
    const formatted = ([path, { content, mode }]: [string, Draft]): [string, OutputFile] => [
      path,
      { content: isStarlark(path) ? readFileSync(join(folder, path), "utf8") : content, mode },
    ];
    return { files: new Map([...drafts].map(formatted)), problems };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function runBuildifier(folder: string, drafts: ReadonlyMap<string, Draft>): Problem[] {
  // An empty configuration keeps the user's own from changing the output.
  const config = join(folder, ".buildifier.json");
  writeFileSync(config, "{}");
  const args = [`-config=${config}`, "-mode=fix", "-r", "."];
  const { status, stderr, error } = spawnSync(buildifierPath(), args, { cwd: folder, encoding: "utf8" });
  if (status === 0) return [];

  const problems = [...(stderr ?? "").matchAll(/^(.+?):(\d+):(\d+): (.*)$/gm)].flatMap(
    ([, file = "", line, column, cause]) => {
      const path = file.replaceAll("\\", "/");
      const draft = drafts.get(path);
      if (!draft) return [];
      const location = blame(path, draft, Number(line), Number(column));
      return [{ location, message: `invalid Starlark: ${cause}`, fix: "Correct this line, or the one before it." }];
    },
  );
  if (problems.length === 0) throw new RulegenError(`buildifier failed: ${error?.message ?? stderr}`);
  return problems;
}
