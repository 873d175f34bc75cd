import { existsSync, mkdtempSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, it } from "vitest";
import { shell } from "../../generator/render/quote.js";
import { snapshot } from "../../generator/testing/project.js";
import { CHECKOUT, copyCheckout, emptyFolder, remove, writeFiles } from "../harness/files.js";
import { serveLockedPackages } from "../harness/npm-registry.js";
import { fails, run, succeeds } from "../harness/process.js";

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "rulegen-package-")));
const source = join(scratch, "package-source");

const registry = await serveLockedPackages();
afterAll(async () => {
  await registry.close();
  remove(scratch);
});

const env = {
  npm_config_registry: registry.url,
  npm_config_noproxy: "127.0.0.1",
  npm_config_audit: "false",
  npm_config_update_notifier: "false",
};
const sh = (cwd, line) => run("bash", ["-ec", line], { cwd, env });

beforeAll(async () => {
  copyCheckout(emptyFolder(source));
  await succeeds(
    sh(source, "git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm source"),
  );
});

async function packed() {
  const { stdout } = await succeeds(
    sh(source, `ln -s ${shell(join(CHECKOUT, "node_modules"))} . && npm pack --silent`),
  );
  return join(source, stdout.trim());
}

/** A new project that has the package, and finds the committed ruleset up to date with it. */
async function installFrom(origin) {
  const project = mkdtempSync(join(scratch, "user-"));
  writeFiles(project, { "package.json": '{"type": "module"}' });
  await succeeds(sh(project, `npm install ${origin}`));
  expect(readdirSync(join(project, "node_modules/@bazel"))).toEqual(["buildifier"]);
  await succeeds(sh(project, `npx rulegen check --out ${source}/rules_out`));
  return project;
}

function installedIn(project) {
  const { packages } = JSON.parse(readFileSync(join(project, "node_modules/.package-lock.json"), "utf8"));
  const versions = Object.entries(packages).map(([path, { version }]) => `${path} ${version}`);
  return { versions, files: snapshot(join(project, "node_modules/bazel-rulegen")) };
}

it("is the same installed from npm pack and from a git URL, and generates, releases and offers its API", async () => {
  const [project, fromGit] = await Promise.all([
    packed().then(installFrom),
    installFrom(`git+${pathToFileURL(source)}`),
  ]);
  expect(installedIn(fromGit)).toEqual(installedIn(project));

  writeFiles(project, {
    "api.ts": `
      import { defineRuleset, type OutputFiles, renderRuleset } from "bazel-rulegen";
      const files: OutputFiles = renderRuleset(defineRuleset({ module: { name: "by_api" }, features: ["tools"] }));
      console.log(files.get("MODULE.bazel")?.content, files.get("tools/create_scratch_dir.sh")?.mode.toString(8));
    `,
    "wrong.ts": 'import { defineRuleset } from "bazel-rulegen";\ndefineRuleset({ features: ["tool"] });\n',
  });
  await succeeds(
    sh(project, "npx rulegen init && npx rulegen generate && npx rulegen release --version 1.0.0 --out site"),
  );
  expect(readFileSync(join(project, "rules_out/defs.bzl"), "utf8")).toContain("greeting_repository");
  expect(existsSync(join(project, "site/my_testing-v1.0.0.tar.gz"))).toBe(true);

  const tsc = `${shell(join(CHECKOUT, "node_modules/.bin/tsc"))} --strict --module nodenext --target es2022 --lib es2022 --types node`;
  // tsc still writes api.js. The one error shows that it found the package's types, and nothing wrong in them.
  expect(await fails(sh(project, `${tsc} api.ts wrong.ts`))).toMatch(/^wrong.ts[^\n]*Did you mean '"tools"'\?\n$/);
  expect((await succeeds(sh(project, "node api.js"))).stdout).toMatch(/name = "by_api"[\s\S]* 755/);
});
