/** Carries changes to a template that is gone into the files that took its lines. */
import { diffIndices } from "node-diff3";
import { markConflict } from "./conflicts.js";
import type { Override } from "./override.js";
import { vanishedSince } from "./vanished.js";
import { isTelling } from "./whereabouts.js";

/** Lines `start` to `end` of the ejected text became `added`. */
interface Edit {
  start: number;
  end: number;
  added: string[];
}

interface Place {
  lines: string[];
  index: number;
}

const CONTEXT_LINES = 2;

/**
 * `targets` has the texts of the successors, the closest first. An edit is made where its lines are found again, once.
 * Any other goes in between conflict marks, so that it is neither lost nor ignored. Returns the texts that changed.
 */
export function carryEdits(override: Override, targets: ReadonlyMap<string, string>): Map<string, string> {
  const { template, base } = override;
  const label = `yours, from ${template.name}`;
  const old = base.split("\n");
  const files = new Map([...targets].map(([name, text]) => [name, text.split("\n")]));
  const find = (start: number, end: number) => findOnce(old.slice(Math.max(start, 0), end), [...files.values()]);
  const findVanished = vanishedSince(override);

  // From the last, so that an edit does not disturb the lines by which an earlier one is placed.
  for (const edit of editsBetween(old, template.text.split("\n")).reverse()) {
    const { start, end, added } = edit;
    const removed = old.slice(start, end);
    const place = placeOf(edit, find);
    const isSound = !added.some(findVanished);
    if (place) {
      const marked = markConflict({ yours: added, base: removed, builtIn: removed }, label);
      place.lines.splice(place.index, removed.length, ...(isSound ? added : marked));
      continue;
    }
    const [before, after] = [old.slice(Math.max(start - CONTEXT_LINES, 0), start), old.slice(end, end + CONTEXT_LINES)];
    const sides = { yours: [...before, ...added, ...after], base: [...before, ...removed, ...after], builtIn: [] };
    const [closest = []] = files.values();
    closest.splice(
      closest.at(-1) === "" ? -1 : closest.length,
      0,
      ...markConflict(sides, `${label}, line ${start + 1}`),
    );
  }
  const texts = [...files].map(([name, lines]) => [name, lines.join("\n")] as const);
  return new Map(texts.filter(([name, text]) => text !== targets.get(name)));
}

function editsBetween(old: string[], edited: string[]): Edit[] {
  return diffIndices(old, edited).map(({ buffer1: [start, length], buffer2Content: added }) => ({
    start,
    end: start + length,
    added,
  }));
}

/** Tries the edit's own lines with less and less of what surrounded them. */
function placeOf({ start, end }: Edit, find: (start: number, end: number) => Place | undefined): Place | undefined {
  for (const [before, after] of [
    [1, 1],
    [CONTEXT_LINES, 0],
    [1, 0],
    [0, 1],
    [0, 0],
  ] as const) {
    const found = find(start - before, end + after);
    if (found) return { lines: found.lines, index: found.index + Math.min(before, start) };
  }
  return undefined;
}

function findOnce(wanted: readonly string[], files: readonly string[][]): Place | undefined {
  if (!wanted.some(isTelling)) return undefined;
  const places = files.flatMap((lines) =>
    lines.flatMap((_, index) =>
      wanted.every((line, offset) => lines[index + offset] === line) ? { lines, index } : [],
    ),
  );
  return places.length === 1 ? places[0] : undefined;
}
