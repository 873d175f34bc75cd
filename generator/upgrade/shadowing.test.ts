import { expect, it, vi } from "vitest";
import { FEATURES } from "../features/index.js";
import { editionWith } from "../testing/upgrading.js";
import { fitToFirstRelease } from "./first-release/index.js";
import { RELEASED } from "./first-release/released.js";

vi.mock("./first-release/index.js", { spy: true });

const ofFirstRelease = [...RELEASED.values()].map(({ definition }) => definition?.name);
const gained = FEATURES.flatMap(({ members }) => members)
  .flatMap(({ definition, exportedFrom }) => (exportedFrom.length > 0 ? definition.name : []))
  .filter((name) => !ofFirstRelease.includes(name));

it.each(gained)("an edition may have its own %s, with no help from what serves the first release", async (name) => {
  const { files } = await editionWith({
    "s.yaml": `templates: t\nrules: [{kind: macro, name: ${name}, doc: Mine., implementation: mine.hbs}]`,
    "t/mine.hbs": `{{def "${name}"}}\n    pass\n`,
  }).generate();
  expect(files.get(`docs/${name}.md`).content).toContain("Mine.");
  expect(fitToFirstRelease).not.toHaveBeenCalled();
});
