import { checkIdentifier, checkModuleName, checkUrl, checkVersion, type Objection } from "./names.js";
import type { Finding, SpecPath } from "./source.js";
import { show } from "./suggest.js";
import type { RulesetSpec } from "./types.js";

/** Checks the module, its dependencies, the mirrors and the allowed names. */
export function checkSettings({
  module = {},
  dependencies = {},
  downloads,
  allowed_names = [],
}: RulesetSpec): Finding[] {
  const findings: Finding[] = [];
  const check = (path: SpecPath, value: string | undefined, test: (value: string) => Objection, key = false) => {
    const objection = value === undefined ? undefined : test(value);
    if (objection) findings.push({ path, key, ...objection });
  };
  check(["module", "name"], module.name, checkModuleName);
  check(["module", "version"], module.version, checkVersion);
  check(["module", "repository"], module.repository, checkRepository);
  check(["module", "homepage"], module.homepage, checkUrl);
  for (const [name, version] of Object.entries(dependencies)) {
    check(["dependencies", name], name, checkModuleName, true);
    check(["dependencies", name], version, checkVersion);
  }
  for (const [index, url] of (downloads?.mirrors ?? []).entries())
    check(["downloads", "mirrors", index], url, checkUrl);
  for (const [index, name] of allowed_names.entries()) check(["allowed_names", index], name, checkAllowedName);
  return findings;
}

function checkAllowedName(name: string): Objection {
  const objection = checkIdentifier(name);
  return objection && { ...objection, fix: 'List each global or attribute by its bare name, as in "NewInfo".' };
}

function checkRepository(repository: string): Objection {
  if (/^[\w-]+\/[\w.-]+$/.test(repository) && !repository.endsWith(".git")) return undefined;
  return { message: `${show(repository)} is not a GitHub repository`, fix: 'Write OWNER/REPO, as in "acme/testing".' };
}
