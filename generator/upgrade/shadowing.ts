/** A spec's own rule may have a name that the ruleset has gained since. The rule stays, and the built-in is left out. */
import type { Problem } from "../errors.js";
import type { Edition } from "../spec/assemble.js";
import type { Member } from "../spec/ruleset.js";

/** No spec could ever use these, so a rule of such a name is a mistake. The list never grows. */
const ALWAYS_TAKEN = new Set([
  ...["bazel_binaries", "no_deps_utils", "integration_testing_archives", "local_patched_repository", "source_tree"],
  ...["bazel_integration_suite", "bazel_integration_test", "bazel_integration_tests", "bazel_py_integration_tests"],
  ...["default_test_runner", "integration_test_utils", "scenario_test_runner", "script_test", "step"],
  "bazel_integration_test_rules_dependencies",
]);

export function withoutShadowed(edition: Edition): { edition: Edition; warnings: Problem[] } {
  const keyOf = ({ definition }: Member) => definition.name.toLowerCase();
  const own = new Map(edition.own.members.map((member) => [keyOf(member), member]));
  const warnings: Problem[] = [];
  const members = edition.builtIn.members.filter((member) => {
    const rival = member.exportedFrom.length > 0 && !ALWAYS_TAKEN.has(keyOf(member)) && own.get(keyOf(member));
    if (!rival) return true;
    const message = `the ruleset now has a ${member.definition.name} of its own, which is left out in favour of this one`;
    warnings.push({ location: rival.origin?.(), message, fix: "To have both, rename yours." });
    return false;
  });
  return { edition: { ...edition, builtIn: { ...edition.builtIn, members } }, warnings };
}
