import { join } from "node:path";
import { CHECKOUT, emptyFolder, remove, writeFiles } from "../harness/files.js";
import { run, succeeds } from "../harness/process.js";
import type { Workspace } from "../harness/workspace.js";
import { alternate, megabytes, printTable, seconds, sized, times } from "./measure.js";

const REPORT_USAGE =
  "data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))";

const template = (name: string) => `
    load("@bazel_skylib//lib:paths.bzl", "paths")

    def _greeting(ctx, src):
        if not ctx.attr.who:
            fail("{}: who is empty. Name someone.".format(ctx.label))
        return "Hello, {}, from {}".format(ctx.attr.who, paths.basename(src.path))

    def _${name}_impl(ctx):
        outputs = []
        for index, src in enumerate(ctx.files.srcs):
            out = ctx.actions.declare_file("{}_{}.txt".format(ctx.attr.name, index))
            ctx.actions.run_shell(
                inputs = [src],
                outputs = [out],
                arguments = [_greeting(ctx, src), out.path],
                command = 'echo "$1" > "$2"',
                mnemonic = {{starlark name}},
            )
            outputs.append(out)
        return [DefaultInfo(files = depset([out for out in outputs if out.extension == "txt"]))]
  `;

type Format = "ts" | "json";

/** `rulegen generate` on specs with 100 and 1,000 rules, each with its own template. */
export async function generatorScale({ toolbox: { scratch } }: Workspace): Promise<void> {
  await succeeds(run("npm", ["run", "build"], { cwd: CHECKOUT }));
  const rows = [];
  for (const format of ["ts", "json"] as const) {
    const side = (count: number) => generating(writeSpec(scratch, format, count));
    const { small, large } = await alternate({ small: side(sized(100, 1)), large: side(sized(1000, 2)) });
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

function writeSpec(scratch: string, format: Format, count: number): string {
  const folder = emptyFolder(join(scratch, `spec-${format}-${count}`));
  const names = Array.from({ length: count }, (_, index) => `rule_${index}`);
  const attrs = {
    srcs: { type: "label_list", doc: "Sources.", allow_files: true },
    who: { type: "string", default: "world" },
  };
  const rules = names.map((name) => ({ kind: "rule", name, doc: "A rule.", attrs, implementation: `${name}.bzl.hbs` }));
  const json = JSON.stringify({ features: [], templates: "templates", rules }, null, 2);
  writeFiles(folder, {
    [`ruleset.spec.${format}`]:
      format === "json"
        ? json
        : `import { defineRuleset } from "bazel-rulegen";\nexport default defineRuleset(${json});`,
    ...Object.fromEntries(names.map((name) => [`templates/${name}.bzl.hbs`, template(name)])),
  });
  return folder;
}

function generating(folder: string) {
  return async () => {
    remove(join(folder, "rules_out"));
    const args = ["--import", REPORT_USAGE, join(CHECKOUT, "dist/cli/main.js"), "generate"];
    const { seconds, stderr } = await succeeds(run(process.execPath, args, { cwd: folder }));
    const usage: NodeJS.ResourceUsage = JSON.parse(stderr);
    return { seconds, megabytes: usage.maxRSS / 1024 };
  };
}
