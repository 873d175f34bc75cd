import { expect, it } from "vitest";
import { attr, macro, struct } from "../../spec/builders.js";
import { fitNewParameters } from "./new-parameters.js";

const withAttrs = (attrs) => macro({ name: "m", attrs, kwargs: "Passed on.", implementation: "m.hbs" });
const FORWARDS = '{{def "m"}}\n    inner(\n        {{forward "m"}}\n    )\n';
const BY_HAND = '{{def "m"}}\n    inner(name = name, old = str(old), **kwargs)\n';

function fitting(text, more = {}) {
  const fitted = fitNewParameters({
    definition: withAttrs({ old: attr.int(), flags: attr.string_list({ default: [] }) }),
    released: { text: "", definition: withAttrs({ old: attr.int({ default: 1 }) }) },
    builtInText: FORWARDS,
    text,
    included: "",
    isReleased: true,
    isCutOff: false,
    cause: "the template m.hbs",
    ...more,
  });
  return { ...fitted, prelude: fitted.partials.map((partial) => partial.text).join("") };
}

it("leaves a template alone that forwards to what today's does", () => {
  expect(fitting(FORWARDS)).toMatchObject({ text: FORWARDS, prelude: "", refused: [] });
});

it("puts a new parameter into **kwargs where those go to the same function", () => {
  expect(fitting(BY_HAND)).toMatchObject({ prelude: '\n    kwargs["flags"] = flags', refused: [] });
});

it.each([
  [
    "today's template uses it itself",
    FORWARDS,
    { builtInText: FORWARDS.replace('forward "m"', 'forward "m" "flags"') },
  ],
  ["today's template gives it to another function", BY_HAND, { builtInText: FORWARDS.replace("inner", "other") }],
  ["the callee is the release's", FORWARDS, { isCutOff: true }],
  ["the template passes nothing on", '{{def "m"}}\n    inner(name)\n', {}],
  ["an updated template passes nothing on", '{{def "m"}}\n    inner(name)\n', { isReleased: false }],
])("refuses a new parameter where %s, and moves no line", (_, text, more) => {
  const fitted = fitting(text, more);
  expect(fitted.refused).toEqual(["m.flags"]);
  expect(fitted.prelude).toContain("if flags not in [None, []]:\n        fail(");
  expect(fitted.text).not.toContain('{{forward "m"}}');
  expect(fitted.text.split("\n")).toHaveLength(text.split("\n").length);
});

it.each([
  ["takes it from **kwargs", '{{def "m"}}\n    inner(kwargs.pop("flags", []))\n'],
  ["has an _impl with the release's parameters", "def _m_impl(name, old):\n    pass\n"],
])("keeps the release's signature for a template that %s", (_, text) => {
  expect(Object.keys(fitting(text).definition.attrs)).toEqual(["old"]);
});

it("keeps the release's defaults for the release's callee", () => {
  expect(fitting(FORWARDS, { isCutOff: true }).definition.attrs.old.default).toBe(1);
});

it("gives a struct's new function a body that fails, and leaves out its new constant", () => {
  const withParts = (functions, constants) => struct({ name: "s", functions, constants, implementation: "s.hbs" });
  const fitted = fitting('{{def "a"}}\n    pass\n', {
    definition: withParts({ a: {}, b: {} }, { NEW: "New." }),
    released: { text: "", definition: withParts({ a: {} }, {}) },
  });
  expect(fitted.refused).toEqual(["s.b", "s.NEW"]);
  expect(fitted.text).toContain('{{def "b"}}\n    fail("s.b is not available, because of the template m.hbs');
  expect(fitted.definition.constants).toEqual({});
});
