#!/usr/bin/env node
import yargs from "yargs";
import { hideBin } from "yargs/helpers";
import { UsageError } from "../errors.js";
import { PACKAGE_VERSION } from "../package-root.js";
import { checkCommand } from "./check.js";
import { ejectCommand } from "./eject.js";
import { generateCommand } from "./generate.js";
import { initCommand } from "./init.js";
import { releaseCommand } from "./release.js";
import { reportFailure } from "./report.js";

// With a handler, a signal waits for the synchronous write in progress instead of cutting it short.
process.on("SIGHUP", () => process.exit(129));
process.on("SIGINT", () => process.exit(130));
process.on("SIGTERM", () => process.exit(143));

try {
  await yargs(hideBin(process.argv))
    .scriptName("rulegen")
    .usage("$0 <command>\n\nRenders a Bazel ruleset for integration tests from a spec.")
    .command(generateCommand)
    .command(checkCommand)
    .command(initCommand)
    .command(ejectCommand)
    .command(releaseCommand)
    .example("$0 generate", "Render the default ruleset into rules_out")
    .example("$0 init && $0 generate", "Start your own edition")
    .epilogue("Exit status: 0 success, 1 drift or a failure, 2 a bad spec or bad usage.")
    .parserConfiguration({ "duplicate-arguments-array": false, "dot-notation": false })
    .demandCommand(1, "Name a command.")
    .recommendCommands()
    .strict()
    .version(PACKAGE_VERSION)
    .wrap(Math.min(120, process.stdout.columns ?? 120))
    .fail((message, error) => {
      throw message ? new UsageError(`${message}\nSee rulegen --help.`) : error;
    })
    .parseAsync();
} catch (error) {
  process.exitCode = reportFailure(error);
}
