import fc from "fast-check";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { describe, expect, it } from "vitest";
import { shell } from "../../generator/render/quote.js";
import { project } from "../../generator/testing/project.js";
import { arrayFrom, inBash } from "./bash.js";

const split = (text) => arrayFrom("words_result", ["lib/words"], 'words_split "$1"', [text]);
const awkward = fc.string({ unit: fc.constantFrom(..."a é\\'\"`$*#&<>\t\n"), maxLength: 12 });

describe("words_split", () => {
  it.each([
    ["", []],
    ["  a\tb\n", ["a", "b"]],
    [`a'b c'"d e" ''`, ["ab cd e", ""]],
    [String.raw`"\$\x" '\' a\ b`, ["$\\x", "\\", "a b"]],
    ["$HOME * $(date) `date`", ["$HOME", "*", "$(date)", "`date`"]],
  ])("splits %j", async (text, words) => {
    expect(await split(text)).toEqual(words);
  });

  it("undoes quoting", async () => {
    const words = fc.sample(awkward, { seed: 1, numRuns: 200 });
    expect(await split(words.map(shell).join(" "))).toEqual(words);
  });

  it.each(["'a", 'a "b'])("refuses %s", async (text) => {
    await expect(split(text)).rejects.toThrow("exit status 1");
  });
});

describe("junit_text", () => {
  const xmlText = (input) => inBash(["lib/junit"], "junit_text", [], { input });

  it("gives back any text through an XML parser", async () => {
    const text = `${fc.sample(awkward, { seed: 2, numRuns: 200 }).join("")}]]>😀.`;
    const xml = `<a>.${await xmlText(text)}</a>`;
    expect(XMLValidator.validate(xml)).toBe(true);
    expect(new XMLParser({ trimValues: false, processEntities: { maxTotalExpansions: 9999 } }).parse(xml).a).toBe(
      `.${text}`,
    );
  });

  it("gives the same text in a case, whether it is short, long or not ASCII", async () => {
    const plain = fc.sample(awkward, { seed: 3, numRuns: 50 }).join("").replaceAll("é", "");
    for (const text of [`${plain}.`, `${plain}é`, `a\0${plain}\x1b.`, `${plain.repeat(60)}.`]) {
      const cwd = project({ log: text });
      const name = text.replace("\0", "");
      const code = 'junit_case "$1" 0 failed "$1" log missing; junit_write out "$1"; cat out';
      const xml = await inBash(["lib/junit"], code, [name], { cwd });
      expect(xml.split((await xmlText(text)).trimEnd())).toHaveLength(5);
    }
  });

  it("drops control characters, broken UTF-8, surrogates and U+FFFF", async () => {
    expect(await xmlText(Buffer.from("a\x00\x1bb\xc3c\xed\xa0\x80d\xef\xbf\xbfe\xc3\xa9\n", "latin1"))).toBe(
      "abcdeé\n",
    );
  });
});

it("absolute_export takes one path, which may have a space, or several", async () => {
  const cwd = project({ "a b": "", c: "" });
  const env = { ENV_VARS_TO_ABSOLUTIFY: "ONE TWO ROOTED EMPTY", ONE: "a b", TWO: "c 'a b'", ROOTED: "/x", OTHER: "c" };
  const code = 'absolute_export; all=("$ONE" "$TWO" "$ROOTED" "$EMPTY" "$OTHER")';
  expect(await arrayFrom("all", ["lib/words", "lib/absolute"], code, [], { cwd, env })).toEqual([
    `${cwd}/a b`,
    `${cwd}/c ${cwd}/a b`,
    "/x",
    "",
    "c",
  ]);
});
