/** Runs a case's steps with any Bazel, and boils down what a user would see. */
import { join } from "node:path";
import { emptyFolder, writeFiles } from "../../harness/files.js";
import { run, succeeds } from "../../harness/process.js";
import { removeWithServers } from "../../harness/toolbox.js";

/** It starts in the child workspace, where `steps.sh` has the case. Each line that counts starts with a bar. */
export const OBSERVE = `
  #!/usr/bin/env bash
  cd "\${BIT_WORKSPACE_DIR:-.}" || exit
  call() {
    "\${BIT_BAZEL_BINARY:-$PLAIN_BAZEL}" "$@" >"$logs/out" 2>"$logs/err" </dev/null
    echo "|exit code $? from $*"
    if [[ ! $has_called ]] && ! grep -q 'Starting local Bazel' "$logs/err"; then echo "server is reused"; fi
    has_called=yes
    sed 's/^/|out /' "$logs/out" | LC_ALL=C sort && echo
    grep -a -E '^(ERROR|WARNING|DEBUG|FAIL|Error in|INFO: Running)' "$logs/err" | sed 's/^/|err /'
  }
  logs=$(mktemp -d "\${TEST_TMPDIR:-$HOME}/logs.XXXXXX")
  echo "|in $(pwd -P)"
  source ./steps.sh
  echo "|afterwards"
  find -L bazel-bin/ -type f ! -path '*.runfiles*' -exec cksum {} + -exec ls -lLn {} + 2>/dev/null | awk '{ print "|file", $NF, $1 }'
  grep -a -H '' ran MODULE.bazel.lock 2>/dev/null | awk '{ print "|line", NR, $0 }'
  true
`;

/** Leaves out what differs between any two runs: folders, times, and the order within a command. */
export function observationIn(log) {
  const text = log.slice(log.lastIndexOf("|in "));
  const [, workspace] = /^\|in (.*)/.exec(text) ?? [];
  if (!workspace) throw new Error(`the case did not run:\n${log}`);
  const lines = text
    .replaceAll(workspace, "{workspace}")
    .replaceAll(workspace.replace(/\/[^/]*$/, ""), "{parent}")
    .replace(/(?<=[\s'"(=])\/[^\s'"]*\/[0-9a-f]{32}(?=\/)/g, "{output_base}")
    .replace(/(?<=[\s'"(=])\/[^\s'"]*\/contents\/[0-9a-f]+\/[0-9a-f-]+/g, "{contents}")
    .replace(/(\/sandbox\/[a-z-]+\/)\d+|(temp)\d+/g, "$1$2N")
    .replace(/ in \d+\.\d+s/g, "")
    .replace(/PATH=[^\s,\]]*|ActionKey: \w+/g, "")
    .match(/^\|.*/gm);
  const parts = lines.join("\n").split(/^(?=\|exit code|\|afterwards)/m);
  return parts.map((part) => {
    const [first, ...rest] = part.trimEnd().split("\n");
    return [first, ...[...new Set(rest)].sort()].join("\n");
  });
}

/** The judge: the binary alone, with no flag, in a fresh copy and a fresh home folder. */
export async function observePlainBazel({ path }, folder, files) {
  const home = emptyFolder(folder);
  writeFiles(home, { "observe.sh": OBSERVE });
  writeFiles(join(home, "project"), files);
  const start = ["-i", `PATH=${process.env.PATH}`, `HOME=${home}`, `PLAIN_BAZEL=${path}`];
  const options = { cwd: join(home, "project/child") };
  try {
    return observationIn((await succeeds(run("env", [...start, join(home, "observe.sh")], options))).stdout);
  } finally {
    removeWithServers(home);
  }
}
