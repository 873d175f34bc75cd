import type { CommandModule } from "yargs";
import { UsageError } from "../errors.js";
import { generate } from "../pipeline.js";
import { writeRelease } from "../release/release.js";
import { checkUrl, checkVersion, type Objection } from "../spec/names.js";
import { chooseSpec, NO_SPEC, specOption, textOption } from "./options.js";
import { reportWarning } from "./report.js";

export const releaseCommand: CommandModule<
  object,
  { spec?: string; version: string; out: string; "base-url"?: string }
> = {
  command: "release",
  describe: "Write an archive, a registry entry and release notes",
  builder: (yargs) =>
    yargs
      .version(false)
      .option("spec", specOption)
      .option("version", { ...textOption("version", "The version to release"), demandOption: true })
      .option("out", { ...textOption("out", "The folder for all releases"), demandOption: true })
      .option("base-url", {
        ...textOption("base-url", "Where the archive will be served"),
        defaultDescription: "the GitHub release of module.repository, else --out itself",
      })
      .example(
        "$0 release --version 1.0.0 --out site --base-url https://bazel.example.com",
        "Release to your own host",
      ),
  async handler({ spec, version, out, baseUrl }) {
    const isTag = /^v\d/i.test(version);
    refuse(
      "--version",
      isTag ? { message: `"${version}" looks like a tag`, fix: 'Drop the "v".' } : checkVersion(version),
    );
    if (baseUrl !== undefined) refuse("--base-url", checkUrl(baseUrl));

    const chosen = chooseSpec(spec);
    if (!chosen) console.log(NO_SPEC);
    const generated = await generate(chosen, { version, onWarning: reportWarning });
    const { name, url, integrity } = await writeRelease(generated, out, baseUrl);
    console.log(`Released ${name} ${version} in ${out}.\n  archive:   ${url}\n  integrity: ${integrity}`);
    const { repository, maintainers = [] } = generated.module;
    if (!baseUrl && !repository) {
      console.warn("That URL works on this machine only. To publish, pass --base-url or set module.repository.");
    } else if (repository && maintainers.length === 0) {
      console.warn("The Bazel Central Registry also needs module.maintainers.");
    }
  },
};

function refuse(flag: string, objection: Objection): void {
  if (objection) throw new UsageError(`${flag}: ${objection.message}. ${objection.fix}`);
}
