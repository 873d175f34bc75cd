import type { StarlarkFile } from "./file.js";
import type { Node } from "./syntax.js";
import { constant, FOREIGN, type Known } from "./values.js";

/** Files that load one another, and what their globals stand for. */
export class Program {
  private readonly known = new Map<StarlarkFile, Map<string, Known>>();

  constructor(
    readonly files: readonly StarlarkFile[],
    private readonly fileBehind: (label: string, from: StarlarkFile) => StarlarkFile | undefined,
  ) {}

  /** Follows aliases, loads and the fields of a `struct`. Undefined for a name that the file does not bind. */
  global(file: StarlarkFile, name: string): Known {
    const known = this.known.get(file) ?? new Map<string, Known>();
    this.known.set(file, known);
    if (!known.has(name)) {
      // Ends a cycle of loads or aliases.
      known.set(name, undefined);
      known.set(name, file.globals.has(name) ? this.valueOf(file.globals.get(name), file) : this.loaded(file, name));
    }
    return known.get(name);
  }

  private loaded(file: StarlarkFile, name: string): Known {
    const load = file.loads.find(({ symbols }) => symbols.has(name));
    if (!load) return undefined;
    const source = this.fileBehind(load.label, file);
    return source ? this.global(source, load.symbols.get(name) ?? name) : FOREIGN;
  }

  private valueOf(node: Node | undefined, file: StarlarkFile): Known {
    if (node?.kind === "function") return { kind: "function", node, file };
    if (node?.kind === "name") return this.global(file, node.name);
    if (node?.kind === "dot") {
      const object = this.valueOf(node.object, file);
      return object?.kind === "shape" ? object.fields.get(node.name) : object;
    }
    if (node?.kind === "call" && node.callee.kind === "name" && node.callee.name === "struct") {
      const fields = node.args.map(({ keyword = "", value }) => [keyword, this.valueOf(value, file)] as const);
      return { kind: "shape", fields: new Map(fields) };
    }
    return constant();
  }
}
