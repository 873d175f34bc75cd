import { expect, it } from "vitest";
import { portabilityProblems } from "./portability.js";

it.each([
  "declare -A seen",
  "local -n ref=$1",
  "mapfile -t lines <file",
  'echo "${name,,}"',
  'echo "${name@Q}"',
  'echo "${list[-1]}"',
  "make |& tee log",
  "[[ -v name ]]",
  "shopt -s globstar",
  "echo $EPOCHREALTIME",
  "set -euo pipefail",
  'path=$(realpath "$1")',
  "python3 -c pass",
  "cp -r --parents a b",
  'readlink -f "$1"',
  "sed -E -i s/a/b/ file",
  "find . -type f -printf %p",
  "xargs -0 -r rm",
  "mv -T a b",
  "date +%s%N",
  "head -n -1",
  "  done < <(grep a file)",
  "[[ ! $archive -nt $record ]]",
  'test "$a" -ot "$b"',
  'printf -v path %b "$text"',
  "printf -v \"$1\" '%s%*s' a 0 ''",
])("refuses %s", (line) => {
  expect(portabilityProblems("x.sh", `#!/bin/bash\n${line}\n`)).toEqual([
    expect.stringContaining("x.sh:2: not portable"),
  ]);
});

it.each([
  "# realpath is missing",
  'rm -rf -- "$@"',
  "now=${EPOCHREALTIME:-$SECONDS}",
  'readlink "$1" | grep -f list',
  "touch -t 200001010000 x",
  'printf -v path .%b "$text"',
  "printf -v seconds %d 1",
])("accepts %s", (line) => {
  expect(portabilityProblems("x.sh", line)).toEqual([]);
});
