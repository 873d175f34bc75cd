/** The release's rules put one script in the runfiles, and none of the libraries that today's scripts source. */
import type { Templates } from "../../spec/templates.js";
import { RUNTIME } from "./successors.js";

const SOURCE_LINE = /^ *source "\$bit_runtime\/([\w/]+\.sh)"$/gm;

/** Returns the script `name` and its libraries, with an include in place of each line that sources one. */
export function selfContained(name: string, templates: Templates): Templates {
  const pasted = new Map([...templates].filter(([key]) => key === name));
  for (const [key, template] of pasted) {
    const text = template.text.replace(SOURCE_LINE, (line, path: string) => {
      const library = templates.get(`${RUNTIME}/${path}.hbs`);
      if (!library) return line;
      if (!pasted.has(library.name)) pasted.set(library.name, library);
      return `{{> ${RUNTIME}/${path}}}`;
    });
    if (text !== template.text) pasted.set(key, { ...template, text });
  }
  return pasted;
}
