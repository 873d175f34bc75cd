/** Which downloads from a cache put a run in doubt. */
import { expect, it } from "vitest";
import { project } from "../../generator/testing/project.js";
import { sha256 } from "../harness/files.js";
import { inBash } from "./bash.js";

const KEY = `sha256/${sha256("a")}`;
const patch = (module) => `https://r/modules/${module}/1.0/patches/fix.patch`;
const asks = (repository, ...urls) => `${repository} bazel download ${KEY} ${urls.join(" ")}\n`;

/** Reviews each run in turn, in a test of its own on one store, and tells which were doubted. */
async function doubted(runs, output = "") {
  const cwd = project({ output, "work/downloads/.keep": "" });
  const code = `
    state=$(mktemp -d "$PWD/state.XXXXXX") work_folder=$PWD/work work_pins=yes release_major=9 release_logs_fetches=yes release_cleans=yes
    mkdir "$state/logs"
    downloads_offer yes
    entry=$state/cache/content_addressable/${KEY}
    run() {
      [[ -e $entry ]] || { mkdir -p "$entry" && printf a >"$entry/file"; }
      downloads_doubt=''
      printf %s "$1" >events
      downloads_review events output
    }
    run "$1"
    if [[ $downloads_doubt ]]; then echo -n doubted; run "$1"; fi
  `;
  const verdicts = [];
  for (const events of runs) {
    verdicts.push(
      Boolean(await inBash(["lib/files", "offline/fetches", "offline/downloads"], code, [events], { cwd })),
    );
  }
  return verdicts;
}

it("excuses a URL that failed, and not one that is only the start of it", async () => {
  const runs = [asks("a", "https://h/known"), asks("a", "https://h/tool")];
  expect(await doubted(runs, "Error downloading [https://h/tool] to x")).toEqual([false, false]);
  expect(await doubted(runs, "Error downloading [https://h/tool, https://m/tool] to x")).toEqual([false, false]);
  expect(await doubted(runs, "Error downloading [https://h/tool.sig] to x")).toEqual([false, true]);
});

it("takes the same patch in two modules for one request, and learns of others at one repeat", async () => {
  const both = (one, other) => asks(`${one}+`, patch(one)) + asks(`${other}+`, patch(other));
  const runs = [asks("a+", patch("a")), both("a", "b"), both("c", "d"), both("c", "d")];
  expect(await doubted(runs)).toEqual([false, false, true, false]);
});

it("does not join what another rule downloads from such a URL", async () => {
  expect(await doubted([asks("a+", patch("a")), asks("a+", patch("a")) + asks("+x+b", patch("b"))])).toEqual([
    false,
    true,
  ]);
});
