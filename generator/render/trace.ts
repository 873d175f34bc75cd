/** Renders a template again with a mark before each line of its own text, to learn where the output came from. */
import Handlebars from "handlebars";
import type { Template } from "../spec/templates.js";
import type { Origin, Trace } from "./files.js";

/** Unicode keeps this character for a program's internal use. */
const MARK = "\uFDD0";

export class Tracer {
  private readonly origins: Origin[] = [];

  /** Marks touch no white space, so Handlebars trims and indents as it does without them. */
  mark(template: Template, syntax: hbs.AST.Program): void {
    const visitor = new Handlebars.Visitor();
    visitor.ContentStatement = (content) => {
      const { start } = content.loc;
      const lines = content.value.split("\n").map((text, index) => {
        const rest = text.trimStart();
        if (rest === "") return text;
        const indent = text.slice(0, -rest.length);
        const column = (index === 0 ? start.column : 0) + indent.length + 1;
        const number = this.origins.push({ template, line: start.line + index, column, length: rest.length }) - 1;
        return `${indent}${MARK}${number}${MARK}${rest}`;
      });
      content.value = lines.join("\n");
    };
    visitor.accept(syntax);
  }

  read(marked: string): Trace {
    const trace: Trace = { content: "", origins: [] };
    for (const [index, piece] of marked.split(MARK).entries()) {
      const origin = this.origins[Number(piece)];
      if (index % 2 === 0) trace.content += piece;
      else if (origin) trace.origins.push({ ...origin, at: trace.content.length });
    }
    return trace;
  }
}
