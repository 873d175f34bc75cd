/** A suite keeps the parent's files from case to case, and no case sees another's edits. */
import fc from "fast-check";
import { expect, it } from "vitest";
import { project } from "../../generator/testing/project.js";
import { inBash } from "./bash.js";

const CASES = ["r/examples/a", "r/examples/a/inner", "r/examples/deep/b", "r/shared"];
const files = ["top", "src/one", "src/sub/two", "src/sub/three", "other/sub/two", "examples/README", ".bazelignore"];
const RUNFILES = Object.fromEntries(
  [
    ...files.map((path) => `r/${path}`),
    "r/MODULE.bazel",
    "data/file",
    ...CASES.map((path) => `${path}/MODULE.bazel`),
  ].map((path) => [`runfiles/${path}`, path]),
);
const EDITS = [
  ...[
    "echo x >>top",
    "chmod +x src/one",
    "rm src/sub/two",
    "rm -r src",
    "touch new src/new",
    "mkdir -p src/sub/new/dir",
  ],
  ...[
    "mv src/sub src/moved",
    "rm -r src/sub; mv other/sub src/sub",
    "mv src x; mv other src; mv x other",
    "chmod 500 src",
  ],
  ...[
    "rm top; ln -s src top",
    "rm -r src; touch src",
    "echo x >>examples/README",
    "echo x >../data/file",
    "echo x >>.bazelignore",
  ],
  ...["cp -p top keep; echo y >top; touch -r keep top; rm keep", "echo x >shared/MODULE.bazel", "true"],
];

const STAGE = `
  runfiles_dir=$PWD/runfiles state=$PWD/$1 is_cold=$2 is_suite=yes isolate=yes copied=(data r)
  workspaces=(${CASES.join(" ")}) private_cases=(${CASES.slice(0, 3).join(" ")})
  mkdir -p "$state/logs"
  root_of() { echo "$BIT_WORKSPACE_DIR/$(sed 's|^r/||; s|[^/][^/]*|..|g' <<<"$1")"; }
`;
const LIBRARIES = ["lib/files", "staging/inputs", "staging/parent", "staging/staging"];

it("stages what a fresh copy would have, whatever the earlier cases did", async () => {
  const code = `${STAGE}
    shift 2
    while (($#)); do
      staging_stage "$1"
      (cd "$state/slot" && find . | sort && find . -perm -100 -perm -200 | sort && find . -type f -exec cksum {} + | sort)
      (cd "$(root_of "$1")" && bash -c "$2") 2>/dev/null || true
      shift 2
    done
  `;
  const oneCase = fc.tuple(
    fc.constantFrom(...CASES),
    fc.array(fc.constantFrom(...EDITS), { maxLength: 2 }).map((edits) => edits.join("; ")),
  );
  const cwd = project(RUNFILES);
  const cases = fc.sample(oneCase, { seed: 26, numRuns: 70, unbiased: true }).flat();
  const [kept, fresh] = await Promise.all(
    [
      ["kept", ""],
      ["fresh", "yes"],
    ].map((mode) => inBash(LIBRARIES, code, [...mode, ...cases], { cwd })),
  );
  expect(kept.split("\n")).toEqual(fresh.split("\n"));
});

it("copies only what changed", async () => {
  const code = `${STAGE}
    staging_stage r/examples/a
    (cd "$(root_of r/examples/a)" && echo x >>src/one && touch src/sub/new)
    cp() { printf '%s\\n' "\${@:3:$#-3}" | sed 's|.*/runfiles/||'; command cp "$@"; }
    staging_stage r/examples/deep/b
  `;
  const copied = await inBash(LIBRARIES, code, ["kept", ""], { cwd: project(RUNFILES) });
  expect(copied.trim().split("\n").sort()).toEqual(["r/.bazelignore", "r/examples/deep/b/MODULE.bazel", "r/src/one"]);
});

it("copies all again, and does not wait, if it cannot mark the time", async () => {
  const code = `${STAGE}
    mkdir "$state/logs/later"
    staging_stage r/examples/a
    echo x >>"$(root_of r/examples/a)/top"
    staging_stage r/examples/a
    cat "$(root_of r/examples/a)/top"
  `;
  expect(await inBash(LIBRARIES, code, ["kept", ""], { cwd: project(RUNFILES) })).toBe("r/top");
});
