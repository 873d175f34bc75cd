import { checkAttr, checkSymbol } from "./check-attr.js";
import { checkIdentifier, checkRelativePath, type Objection } from "./names.js";
import { signaturesOf } from "./signatures.js";
import type { Finding, SpecPath } from "./source.js";
import { show } from "./suggest.js";
import type { Definition } from "./types.js";

/** Globals that the generated declarations call, so a definition must not hide them. */
const STARLARK_GLOBALS = "attr getattr module_extension native repository_rule rule struct tag_class".split(" ");

export function checkDefinition(definition: Definition, path: SpecPath): Finding[] {
  const findings: Finding[] = [];
  const report = (at: SpecPath, objection: Objection, key = false) =>
    objection && findings.push({ path: [...path, ...at], key, ...objection });

  report(["name"], checkIdentifier(definition.name) ?? checkExportedName(definition));
  report(["implementation"], checkRelativePath(definition.implementation, "templates folder"));
  if (definition.kind === "rule") {
    for (const symbol of definition.provides ?? []) report(["provides"], checkSymbol(symbol));
  }
  if (definition.kind === "struct") {
    for (const name of Object.keys(definition.functions ?? {}).filter((key) =>
      Object.hasOwn(definition.constants ?? {}, key),
    )) {
      report(
        ["functions", name],
        { message: `duplicate name ${show(name)}`, fix: "Rename the function or the constant." },
        true,
      );
    }
    for (const name of Object.keys(definition.constants ?? {}))
      report(["constants", name], checkIdentifier(name), true);
  }
  for (const { path: at, signature } of signaturesOf(definition)) {
    if (at.length > 0) report(at, checkIdentifier(String(at.at(-1))), true);
    for (const [name, attr] of Object.entries(signature.attrs ?? {})) {
      findings.push(...checkAttr(definition, name, attr, [...path, ...at, "attrs", name]));
    }
  }
  return findings;
}

function checkExportedName(definition: Definition): Objection {
  const { name } = definition;
  if (name.startsWith("_")) return { message: `${show(name)} could not be loaded`, fix: "Drop the underscore." };
  if (STARLARK_GLOBALS.includes(name)) return { message: `${show(name)} is built in`, fix: "Choose another name." };
  if (definition.kind === "rule" && name.endsWith("_test") !== (definition.test ?? false)) {
    return { message: "Bazel ends the names of test rules, and only those, in _test", fix: "Rename it, or set test." };
  }
  return undefined;
}
