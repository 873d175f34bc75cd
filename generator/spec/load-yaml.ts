import { dirname } from "node:path";
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, Lexer, Parser, parseDocument, visit } from "yaml";
import { type Location, locator, messageOf, type Problem, SpecError } from "../errors.js";
import { displayPath, readText } from "./read-text.js";
import { LIMITS, type SpecPath, type SpecSource } from "./source.js";

type At = (offset: number) => Location;

const MOST_SYNTAX_ERRORS = 20;

/** Loads YAML, and JSON as the subset of it that it is, so that both keep their positions. */
export function loadYaml(file: string): SpecSource {
  const text = readText(file);
  const at = locator(displayPath(file), text);
  const isJson = file.toLowerCase().endsWith(".json");
  refuseTooManyValues(text, at);
  refusePastLimits(text, at);

  const document = parseDocument(text, {
    schema: isJson ? "json" : "core",
    merge: !isJson,
    prettyErrors: false,
    // The library's own check is quadratic.
    uniqueKeys: false,
    logLevel: "error",
  });
  const syntaxErrors = [...document.errors, ...document.warnings].slice(0, MOST_SYNTAX_ERRORS).map((error) => ({
    location: at(error.pos[0]),
    message: error.code === "MULTIPLE_DOCS" ? "a spec is one document, and a second starts here" : error.message,
    fix: isJson
      ? "Correct the JSON syntax. A comma, quote or bracket may be missing."
      : "Correct the YAML syntax. Text with special characters needs quotes.",
  }));
  if (syntaxErrors.length > 0) {
    throw new SpecError(pastingDamage(text, at, isJson) || (isJson && firstComment(text, at)) || syntaxErrors);
  }

  keepNumbersAsTyped(document);
  const value = toValue(document, at);
  const empty = {
    message: `${displayPath(file)}: the spec is empty, so this is the default ruleset`,
    fix: "If that is what you want, write {} in it.",
  };
  return {
    value: value ?? {},
    folder: dirname(file),
    problems: duplicateKeys(document, at),
    warnings: value === null ? [empty] : [],
    locate: (path, key) => at(offsetOf(document, path, key)),
  };
}

const PASTING_DAMAGE = [
  { pattern: /^```/m, message: "this is a Markdown code fence", fix: "Remove it, and the one at the end." },
  {
    pattern: /\u00A0(?<=^ *(?:- )?(?:"?[\w.$-]+"?:)?\u00A0)/m,
    message: "this is a no-break space, as a web page has them",
    fix: "Replace each with a plain space.",
  },
  { pattern: /^\t/m, message: "YAML is not indented with tabs", fix: "Replace each with spaces.", isYamlOnly: true },
];

/** What copying from a page or an editor leaves, and the parser reports under other names, many times over. */
function pastingDamage(text: string, at: At, isJson: boolean): Problem[] | undefined {
  for (const { pattern, message, fix, isYamlOnly } of PASTING_DAMAGE) {
    const offset = isJson && isYamlOnly ? -1 : text.search(pattern);
    if (offset >= 0) return [{ location: at(offset), message, fix }];
  }
  return undefined;
}

/** YAML reads a JavaScript comment as text, and then stumbles over all that follows it. */
function firstComment(json: string, at: At): Problem[] | undefined {
  // After a string that is never closed, the rest of the line may be a label or a URL.
  for (const { 0: token, index } of json.matchAll(/"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'|#.*|(?<!\w:)\/[/*]/g)) {
    if (!token.startsWith("/")) continue;
    const fix = "Remove it, or rename the spec to .yaml and start each comment with #.";
    return [{ location: at(index), message: `JSON has no comments, and ${token} starts one`, fix }];
  }
  return undefined;
}

/** Each comma or list marker stands for a value. Counting them takes a fraction of the time that parsing does. */
function refuseTooManyValues(text: string, at: At): void {
  if (text.replace(/[^,-]+/g, "").length <= LIMITS.values) return;
  let values = 0;
  for (const token of new Lexer().lex(text)) {
    if ((token === "," || token === "-") && ++values > LIMITS.values) {
      const message = `the spec is past the limit of ${LIMITS.values} values`;
      throw new SpecError([{ location: at(0), message, fix: "Make it smaller." }]);
    }
  }
}

/** Runs on the token stream, so that nothing recurses into a hostile document first. */
function refusePastLimits(text: string, at: At): void {
  const parser = new Parser();
  let aliases = 0;
  let inScalar = false;
  for (const token of new Lexer().lex(text)) {
    const start = parser.offset;
    const refuse = (message: string, fix: string) => new SpecError([{ location: at(start), message, fix }]);
    Array.from(parser.next(token));
    // The stack also holds the document and the scalar being read.
    if (parser.stack.length > LIMITS.nesting + 2) {
      throw refuse(`nesting is past the limit of ${LIMITS.nesting} levels`, "Flatten this value.");
    }
    if (!inScalar && token.startsWith("*") && ++aliases > LIMITS.aliases) {
      throw refuse(
        `aliases are past the limit of ${LIMITS.aliases}`,
        "Write the values out, or use a TypeScript spec.",
      );
    }
    inScalar = token === "\x1f";
  }
}

/** A spec holds only whole numbers. `1.10` and `007` are text that was left unquoted, and keep every digit. */
function keepNumbersAsTyped(document: Document): void {
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value !== "number") return;
      if (!Number.isSafeInteger(node.value) || String(node.value) !== node.source) node.value = node.source;
    },
  });
}

function duplicateKeys(document: Document, at: At): Problem[] {
  const problems: Problem[] = [];
  visit(document, {
    Map(_, map) {
      const seen = new Set<string>();
      for (const { key } of map.items) {
        if (!isScalar(key) || typeof key.value === "symbol") continue;
        const name = String(key.value);
        if (seen.has(name)) {
          problems.push({ location: at(key.range?.[0] ?? 0), message: `"${name}" appears twice`, fix: "Keep one." });
        }
        seen.add(name);
      }
    },
  });
  return problems;
}

function toValue(document: Document, at: At): unknown {
  try {
    return document.toJS({ maxAliasCount: LIMITS.aliases + 1 });
  } catch (error) {
    const cause = messageOf(error);
    let offset = 0;
    visit(document, {
      Alias(_, alias) {
        offset = alias.range?.[0] ?? 0;
        return cause.endsWith(`: ${alias.source}`) ? visit.BREAK : undefined;
      },
    });
    const message = cause.includes("alias count") ? `aliases expand past the limit of ${LIMITS.aliases}` : cause;
    throw new SpecError([
      { location: at(offset), message, fix: "Write the value out; quote text that starts with *." },
    ]);
  }
}

/** The offset of the node at `path`, or of the nearest one that leads to it. */
function offsetOf(document: Document, path: SpecPath, key = false): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const [index, part] of path.entries()) {
    if (isAlias(node)) node = node.resolve(document);
    if (isMap(node)) {
      const pair = node.items.findLast((item) => isScalar(item.key) && String(item.key.value) === String(part));
      node = key && index === path.length - 1 ? pair?.key : pair?.value;
    } else {
      node = isSeq(node) ? node.items[Number(part)] : undefined;
    }
    if (!isNode(node)) break;
    offset = node.range?.[0] ?? offset;
  }
  return offset;
}
