/** What Bazel hands to an implementation, as far as the spec decides it. */
import { implicitAttributes, reservedAttributes } from "../../features/common-attributes.js";
import { nearest } from "../../spec/suggest.js";
import type { Attr, Definition, ModuleExtension, RepositoryRule, Rule } from "../../spec/types.js";
import type { Known, Shape } from "../../starlark/values.js";

/** Undefined for a macro or a struct, whose functions get no context. */
export function contextOf(definition: Definition, allowedNames: readonly string[]): Shape | undefined {
  if (definition.kind === "rule") return ruleContext(definition, allowedNames);
  if (definition.kind === "module_extension") return extensionContext(definition, allowedNames);
  if (definition.kind === "repository_rule") return withFields({ attr: attributesOf(definition, allowedNames) });
  return undefined;
}

/** The parts of `ctx` that hold only some attributes, and what it takes to be among those. */
const VIEWS: Record<string, { holds: (attr: Attr) => unknown; needs: string }> = {
  file: { holds: (attr) => attr.allow_single_file !== undefined, needs: "a label with allow_single_file" },
  files: { holds: (attr) => attr.type.includes("label"), needs: "of a type that holds labels" },
  executable: { holds: (attr) => attr.executable, needs: "a label with executable" },
  outputs: { holds: (attr) => attr.type.startsWith("output"), needs: "an output or output_list" },
};

function ruleContext(rule: Rule, allowedNames: readonly string[]): Shape {
  const all = attributesOf(rule, allowedNames);
  const attrs = Object.entries(rule.attrs ?? {});
  const implicit = implicitAttributes(rule);
  const implicitIn: Record<string, string[]> = {
    file: implicit.filter((name) => name.startsWith("_")),
    files: implicit,
    outputs: rule.executable || rule.test ? ["executable"] : [],
  };
  const views = Object.entries(VIEWS).map(([view, { holds, needs }]) => {
    const held = attrs.filter(([, attr]) => holds(attr)).map(([name]) => name);
    const shape = withOnly([...held, ...(implicitIn[view] ?? []), ...allowedNames], (field) => {
      const message = `"${field}" of ${rule.name} is not in ctx.${view}`;
      if (all.fields.has(field)) return { message, fix: `Read ctx.attr.${field}, or make it ${needs} in the spec.` };
      if (view === "outputs" && field === "executable") return { message, fix: "Set executable or test in the spec." };
      return noAttribute(rule.name, field, held, implicitIn[view]);
    });
    return [view, shape];
  });
  return withFields({ attr: all, ...Object.fromEntries(views) });
}

function attributesOf(owner: Rule | RepositoryRule, allowedNames: readonly string[]): Shape {
  const declared = Object.keys(owner.attrs ?? {});
  return withOnly([...declared, ...implicitAttributes(owner), ...allowedNames], (field) =>
    noAttribute(owner.name, field, declared, reservedAttributes(owner)),
  );
}

function extensionContext({ name, tags = {} }: ModuleExtension, allowedNames: readonly string[]): Shape {
  const lists = Object.entries(tags).map(([tag, { attrs = {} }]): [string, Known] => {
    const declared = Object.keys(attrs);
    const item = withOnly([...declared, ...allowedNames], (field) => noAttribute(`${name}.${tag}`, field, declared));
    return [tag, { kind: "list", item }];
  });
  const byName: Shape = {
    kind: "shape",
    fields: new Map([...allowedNames.map((allowed) => [allowed, undefined] as const), ...lists]),
    objectTo: (field) => ({
      message: `${name} has no tag "${field}"`,
      fix: `${hint(field, Object.keys(tags))}Declare it in the spec's tags.`,
    }),
  };
  return withFields({ modules: { kind: "list", item: withFields({ tags: byName }) } });
}

function withFields(fields: Record<string, Known>): Shape {
  return { kind: "shape", fields: new Map(Object.entries(fields)) };
}

function withOnly(names: readonly string[], objectTo: Shape["objectTo"]): Shape {
  return { kind: "shape", fields: new Map(names.map((name) => [name, undefined])), objectTo };
}

function noAttribute(owner: string, field: string, declared: readonly string[], implicit: readonly string[] = []) {
  return {
    message: `${owner} has no attribute "${field}"`,
    fix: `${hint(field, declared, implicit)}Declare it in the spec's attrs or, if Bazel adds it, list it in allowed_names.`,
  };
}

const MOST_LISTED = 12;

function hint(field: string, declared: readonly string[], implicit: readonly string[] = []): string {
  const meant = nearest(field, declared) ?? nearest(field, implicit);
  if (meant) return `Did you mean "${meant}"? `;
  return declared.length > 0 && declared.length <= MOST_LISTED ? `There is only: ${declared.join(", ")}. ` : "";
}
