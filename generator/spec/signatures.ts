import type { SpecPath } from "./source.js";
import type { Definition, FunctionSignature } from "./types.js";

export interface NamedSignature {
  /** As `defaults` names it: `rule`, `extension.tag` or `struct.function`. */
  name: string;
  /** From the definition to the signature. */
  path: SpecPath;
  signature: FunctionSignature;
}

/** Everything in a definition that has attributes. */
export function signaturesOf(definition: Definition): NamedSignature[] {
  const parts = (key: string, signatures: Readonly<Record<string, FunctionSignature>> = {}) =>
    Object.entries(signatures).map(([name, signature]) => ({
      name: `${definition.name}.${name}`,
      path: [key, name],
      signature,
    }));
  if (definition.kind === "module_extension") return parts("tags", definition.tags);
  if (definition.kind === "struct") return parts("functions", definition.functions);
  return [{ name: definition.name, path: [], signature: definition }];
}
