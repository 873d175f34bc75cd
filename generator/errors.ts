/** A place in a file that the user wrote. Lines and columns count from 1. */
export interface Location {
  file: string;
  line: number;
  column: number;
  sourceLine: string;
}

export interface Problem {
  location?: Location;
  message: string;
  fix: string;
}

/** A failure that the user can mend, so it is shown without a stack trace. */
export class RulegenError extends Error {}

export class UsageError extends RulegenError {}

/** Every mistake found in a spec and its templates. */
export class SpecError extends RulegenError {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const distinct = new Map(problems.toSorted(byLocation).map((problem) => [describeProblem(problem), problem]));
    super([...distinct.keys()].join("\n\n"));
    this.problems = [...distinct.values()];
  }
}

export function locationAtLine(file: string, text: string, line: number, column = 1): Location {
  return { file, line, column, sourceLine: text.split("\n")[line - 1] ?? "" };
}

/** Returns a function from offsets in `text` to locations, which stays quick over thousands of problems. */
export function locator(file: string, text: string): (offset: number) => Location {
  const lines = text.split("\n");
  return (offset) => {
    let line = 0;
    let rest = offset;
    for (const { length } of lines) {
      if (rest <= length || line === lines.length - 1) break;
      rest -= length + 1;
      line++;
    }
    return { file, line: line + 1, column: rest + 1, sourceLine: lines[line] ?? "" };
  };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function byLocation({ location: a }: Problem, { location: b }: Problem): number {
  if (!a || !b) return Number(!b) - Number(!a);
  return a.file.localeCompare(b.file, "en") || a.line - b.line || a.column - b.column;
}

const EXCERPT_WIDTH = 160;

export function describeProblem({ location, message, fix }: Problem): string {
  if (!location) return `${message}\n  ${fix}`;
  const { file, line, column, sourceLine } = location;
  const start = column > EXCERPT_WIDTH ? column - EXCERPT_WIDTH / 2 : 0;
  const excerpt = sourceLine.slice(start, start + EXCERPT_WIDTH).replaceAll("\t", " ");
  const caret = `${" ".repeat(column - 1 - start)}^`;
  return `${file}:${line}:${column}: ${message}\n  | ${excerpt}\n  | ${caret}\n  ${fix}`;
}
