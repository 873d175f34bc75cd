import { join } from "node:path";
import { CHECKOUT, emptyFolder, remove, writeFiles } from "../harness/files.js";
import { run, succeeds } from "../harness/process.js";
import type { Workspace } from "../harness/workspace.js";
import { alternate, megabytes, printTable, seconds, times } from "./measure.js";

const REPORT_MEMORY = "data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))";

/** `rulegen generate` on specs with 100 and 1,000 rules, each with its own template. */
export async function generatorScale({ toolbox }: Workspace): Promise<void> {
  await succeeds(run("npm", ["run", "build"], { cwd: CHECKOUT }));
  const side = (format: "ts" | "json", count: number) => {
    const folder = emptyFolder(join(toolbox.scratch, `spec-${format}-${count}`));
    const names = Array.from({ length: count }, (_, index) => `rule_${index}`);
    const attrs = {
      srcs: { type: "label_list", doc: "Sources.", allow_files: true },
      who: { type: "string", default: "world" },
    };
    const rules = names.map((name) => ({
      kind: "rule",
      name,
      doc: "A rule.",
      attrs,
      implementation: `${name}.bzl.hbs`,
    }));
    const json = JSON.stringify({ features: [], templates: "templates", rules }, null, 2);
    writeFiles(folder, {
      [`ruleset.spec.${format}`]:
        format === "json"
          ? json
          : `import { defineRuleset } from "bazel-rulegen";\nexport default defineRuleset(${json});`,
      ...Object.fromEntries(
        names.map((name) => [
          `templates/${name}.bzl.hbs`,
          `def _${name}_impl(_ctx):\n    return [{{starlark name}}]\n`,
        ]),
      ),
    });
    return async () => {
      remove(join(folder, "rules_out"));
      const args = ["--import", REPORT_MEMORY, join(CHECKOUT, "dist/cli/main.js"), "generate"];
      const { seconds, stderr } = await succeeds(run(process.execPath, args, { cwd: folder }));
      return { seconds, megabytes: Number(stderr) / 1024 };
    };
  };

  const rows = [];
  for (const format of ["ts", "json"] as const) {
    const { small, large } = await alternate({ small: side(format, 100), large: side(format, 1000) });
    const costs = [small, large].map((cost) => `${seconds(cost.seconds)}, ${megabytes(cost.megabytes)}`);
    rows.push([
      `\`.${format}\``,
      ...costs,
      times(large.seconds / small.seconds),
      times(large.megabytes / small.megabytes),
    ]);
  }
  printTable("Generator", ["Spec", "100 rules", "1,000 rules", "Time", "Memory"], rows);
}
