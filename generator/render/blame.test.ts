import { expect, it } from "vitest";
import { attr, macro } from "../index.js";
import { edition, mistakesOf } from "../testing/edition.js";

const MACRO = macro({ name: "m", doc: "One.\n\nTwo.", attrs: { who: attr.string() }, implementation: "m.hbs" });
const DEF = '{{def "m"}}\n';

it.each([
  ["below an expansion of many lines", `${DEF}    print({{starlark name}}, oops)\n`, "m.hbs:2:30"],
  ["below a comment", `{{!\n\n}}\n${DEF}    oops\n`, "m.hbs:5:5"],
  ["in the branch that is taken", `${DEF}{{#if features.tools}}\n    oops\n{{else}}\n    oops\n{{/if}}\n`, "m.hbs:5:5"],
  ["in a loop", `${DEF}{{#each (attrsOf "m")}}\n    print({{this}})\n    oops({{this}})\n{{/each}}\n`, "m.hbs:4:5"],
  ["in an indented partial", `${DEF}    {{> part}}\n`, "part.hbs:2:7"],
  ["after trimmed white space", `${DEF}    print(\n\n{{~starlark name~}}\n\n, oops)\n`, "m.hbs:6:3"],
  ["after escaped braces", `${DEF}    print("\\{{", oops)\n`, "m.hbs:2:18"],
  ["that an expression writes", `${DEF}    print({{concat "oo" "ps"}})\n`, "m.hbs:2:11"],
  ["that an expression writes alone on a line", `${DEF}    pass\n\n    {{concat "oo" "ps"}}\n`, "m.hbs:4:1"],
  ["in a file with CRLF", `${DEF}    pass\n    oops\n`.replaceAll("\n", "\r\n"), "m.hbs:3:5"],
])("finds the template's place for a name %s", (_, template, place) => {
  const spec = edition([MACRO], { "m.hbs": template, "part.hbs": "pass\nprint(oops)\n" });
  expect(mistakesOf(spec)).toEqual([expect.stringContaining(`${place} oops is neither`)]);
});
