/** Reads hand-written declarations back as specs, so that other people's rules can be held to them. */
import type { Attr, AttrType, Definition, Signature } from "../../generator/spec/types.js";
import type { StarlarkFile } from "../../generator/starlark/file.js";
import type { Call, Node } from "../../generator/starlark/syntax.js";

/** Leaves out what a spec cannot say, and attributes that are computed. `implementation` is the function's name. */
export function declaredDefinitions({ globals, uses }: StarlarkFile): Definition[] {
  // A second use of a dict may be an `update` of it.
  const isUsedOnce = (name: string) => uses.filter((use) => use.name === name).length === 1;
  const follow = (node?: Node) => (node?.kind === "name" && isUsedOnce(node.name) ? globals.get(node.name) : node);
  const option = ({ args }: Call, name: string) => args.find(({ keyword }) => keyword === name)?.value;

  function dictOfCalls<T>(node: Node | undefined, read: (call: Call) => T | undefined): Record<string, T> | undefined {
    if (!node) return {};
    const dict = follow(node);
    if (dict?.kind !== "dict") return undefined;
    const entries: Record<string, T> = {};
    for (let index = 0; index < dict.parts.length; index += 2) {
      const [key, value] = [dict.parts[index], follow(dict.parts[index + 1])];
      const entry = value?.kind === "call" ? read(value) : undefined;
      if (key?.kind !== "literal" || !key.text || !entry) return undefined;
      entries[key.text] = entry;
    }
    return entries;
  }

  function attrOf(call: Call): Attr | undefined {
    if (call.callee.kind !== "dot") return undefined;
    const flags = ["allow_single_file", "executable"].filter((name) => option(call, name)).map((name) => [name, true]);
    return { type: call.callee.name as AttrType, ...Object.fromEntries(flags) };
  }

  function signatureOf(call: Call): Signature | undefined {
    const attrs = dictOfCalls(option(call, "attrs"), attrOf);
    return attrs && { attrs };
  }

  return [...globals].flatMap(([name, call]): Definition[] => {
    if (call?.kind !== "call" || call.callee.kind !== "name") return [];
    const implementation = option(call, "implementation") ?? call.args[0]?.value;
    const signature = signatureOf(call);
    if (implementation?.kind !== "name" || !signature) return [];
    if (call.args.some(({ keyword, isSpread }) => isSpread || keyword === "outputs" || keyword === "build_setting"))
      return [];

    const kind = call.callee.name;
    const named = { name, implementation: implementation.name };
    const [test, executable] = [Boolean(option(call, "test")), Boolean(option(call, "executable"))];
    if (kind === "rule") return [{ kind, ...named, ...signature, test, executable }];
    if (kind === "repository_rule") return [{ kind, ...named, ...signature }];
    const tags = dictOfCalls(option(call, "tag_classes"), signatureOf);
    return kind === "module_extension" && tags ? [{ kind, ...named, tags }] : [];
  });
}
