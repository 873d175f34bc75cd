import { expect, it } from "vitest";
import { attr, macro, moduleExtension, repositoryRule, rule, struct } from "../../index.js";
import { edition, mistakesOf } from "../../testing/edition.js";

const named = { name: "x", implementation: "x.hbs" };
const attrs = { who: attr.string() };
const taking = (definition, parameters) =>
  mistakesOf(edition([definition], { "x.hbs": `\ndef _x_impl(${parameters}):\n    pass\n` }));

it.each([
  [rule(named), "_ctx", "", "takes no context | Write def _x_impl(ctx)"],
  [rule(named), "ctx, extra = 1", "target, ctx", 'requires the parameter "ctx", which it never gets'],
  [repositoryRule(named), "*args", "*, rctx", "takes no context | Write def _x_impl(rctx)"],
  [moduleExtension(named), "c, **more", "**more", "takes no context | Write def _x_impl(mctx)"],
  [macro({ ...named, attrs }), "who, name", "name", 'lacks the parameter "who" | Write def _x_impl(name, who)'],
  [
    macro({ ...named, attrs }),
    "name, *, who, whom = 1",
    "name, whom",
    'requires the parameter "whom", which the spec does not declare | Did you mean "who"?',
  ],
  [macro({ ...named, attrs }), "**all", "ctx, **all", 'requires the parameter "ctx"'],
  [macro({ ...named, named: false }), "", "name", 'requires the parameter "name"'],
  [macro({ ...named, kwargs: "More." }), "name, visibility = None", "name", "lacks **kwargs"],
  [macro({ ...named, kwargs: "More." }), "name, srcs, **rest", "srcs", 'requires the parameter "srcs"'],
  [struct({ ...named, name: "s", functions: { x: { attrs } } }), "who", "", 'lacks the parameter "who"'],
])("holds an _impl to the arguments that it gets, case %#", (definition, good, bad, message) => {
  expect(taking(definition, good)).toEqual([]);
  expect(taking(definition, bad)).toEqual([expect.stringContaining(`x.hbs:2:5 _x_impl ${message}`)]);
});

it("leaves an _impl alone where the template writes the function itself", () => {
  const helper = "def _x_impl(other):\n    pass\n";
  expect(mistakesOf(edition([macro(named)], { "x.hbs": `${helper}{{def "x"}}\n    _x_impl(name)\n` }))).toEqual([]);
  expect(mistakesOf(edition([macro(named)], { "x.hbs": helper }))).toHaveLength(1);
});
