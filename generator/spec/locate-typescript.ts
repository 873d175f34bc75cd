import { Node, type SourceFile } from "ts-morph";
import type { SpecPath } from "./source.js";

const MOST_HOPS = 32;

/** The code that wrote the value at `path`, followed through variables and imports as far as it can be. */
export function nodeAt(entry: SourceFile, path: SpecPath, key = false): Node {
  let node: Node = entry.getExportAssignment(() => true)?.getExpression() ?? entry;
  for (const [index, part] of path.entries()) {
    const holder = literalBehind(node);
    const next = typeof part === "number" ? elementOf(holder, part) : propertyOf(holder, part);
    if (!next) return node;
    const wantsKey = key && index === path.length - 1;
    node = Node.isPropertyAssignment(next) && !wantsKey ? next.getInitializerOrThrow() : next;
  }
  return node;
}

function literalBehind(start: Node): Node {
  let node = start;
  for (let hops = 0; hops < MOST_HOPS; hops++) {
    const next = oneHop(node);
    if (!next) break;
    node = next;
  }
  return node;
}

function oneHop(node: Node): Node | undefined {
  if (
    Node.isParenthesizedExpression(node) ||
    Node.isAsExpression(node) ||
    Node.isSatisfiesExpression(node) ||
    Node.isExportAssignment(node)
  ) {
    return node.getExpression();
  }
  // A builder returns its argument's keys.
  if (Node.isCallExpression(node)) return node.getArguments()[0];
  if (Node.isVariableDeclaration(node) || Node.isPropertyAssignment(node)) return node.getInitializer();
  if (!Node.isIdentifier(node) && !Node.isPropertyAccessExpression(node) && !Node.isShorthandPropertyAssignment(node)) {
    return undefined;
  }
  const symbol = Node.isShorthandPropertyAssignment(node) ? node.getValueSymbol() : node.getSymbol();
  return (symbol?.getAliasedSymbol() ?? symbol)?.getDeclarations()[0];
}

function propertyOf(holder: Node, name: string, hops = 0): Node | undefined {
  if (!Node.isObjectLiteralExpression(holder) || hops > MOST_HOPS) return undefined;
  for (const property of holder.getProperties().toReversed()) {
    if (Node.isSpreadAssignment(property)) {
      const spread = propertyOf(literalBehind(property.getExpression()), name, hops + 1);
      if (spread) return spread;
    } else if (property.getName().replace(/^["']|["']$/g, "") === name) {
      return property;
    }
  }
  return undefined;
}

/** Past a spread of unknown length, the spread itself is the best answer. */
function elementOf(holder: Node, index: number): Node | undefined {
  const elements = elementsOf(holder);
  return elements.slice(0, index + 1).find(Node.isSpreadElement) ?? elements[index];
}

function elementsOf(holder: Node, hops = 0): Node[] {
  if (!Node.isArrayLiteralExpression(holder)) return [];
  return holder.getElements().flatMap((element) => {
    const spread = Node.isSpreadElement(element) && literalBehind(element.getExpression());
    return spread && Node.isArrayLiteralExpression(spread) && hops < MOST_HOPS ? elementsOf(spread, hops + 1) : element;
  });
}
