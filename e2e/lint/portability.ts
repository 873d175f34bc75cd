/** What the ruleset's shell may not use, because it must run on Bash 3.2 with BSD tools, and without Python or Node. */

const command = (name: string, flags: string) =>
  new RegExp(`(?<![\\w./-])${name}\\s(?:[^|;&]*\\s)?(?:${flags})(?![\\w-])`);

const FORBIDDEN: [string, RegExp][] = [
  ["declare options of Bash 4", /\b(declare|local|typeset)\s+-\w*[Agnlu]/],
  ["builtins of Bash 4", /\b(mapfile|readarray|coproc)\b|\bwait\s+-n\b|\bread\s[^;|]*-[iN]\b/],
  ["case conversion and @ operators", /\$\{[\w@*]+(\[[^\]]*\])?(\^|,|@[A-Za-z]\})/],
  ["a negative index or length", /\$\{\w+\[-\d|\$\{\w+:\d+:-\d/],
  ["operators of Bash 4", /&>>|\|&|;;&|;&(?=\s|$)|\[\[\s+(!\s+)?-v\s/],
  ["shell options of Bash 4", /\b(globstar|lastpipe|inherit_errexit)\b/],
  ["variables of Bash 4", /\$\{?(BASHPID|EPOCHSECONDS|SRANDOM|EPOCHREALTIME(?!:-))/],
  ["automatic file descriptors", /\bexec\s+\{\w+\}[<>]/],
  ["printf features of Bash 4", /%\([^)]*\)T|\$'[^']*\\u/],
  ["-nt or -ot, which compare whole seconds in Bash 3.2", /\s-[no]t\s/],
  [
    "printf -v with a format that can print nothing, when Bash 3.2 keeps the old value",
    /\bprintf\s+-v\s+\S+\s+(--\s+)?(["']?)(%[-*.\d]*[bs])*\2(\s|$)/,
  ],
  ["a redirection from <(...) in a function, whose descriptor Bash 3.2 leaks", /^\s.*[<>] [<>]\(/],
  ["set -u, which Bash 3.2 trips on an empty array", /\bset\s+-\w*u|\bnounset\b/],
  [
    "a program that macOS lacks",
    /(^|[|;&(]|\bthen|\bdo)\s*(realpath|timeout|flock|nproc|tac|setsid|sha256sum|md5sum|stat|python3?|node)\s/,
  ],
  [
    "a long option of GNU's",
    /(?<![\w./-])(cp|mv|rm|ln|mkdir|mktemp|chmod|sort|sed|head|tail|cut|tr|touch|date|xargs)\s+(-\w+\s+)*--[a-z]/,
  ],
  ["GNU readlink", command("readlink", "-[fem]")],
  ["GNU sed", command("sed", "-[irz]")],
  ["GNU grep", command("grep", "-P")],
  ["GNU find", command("find", "-printf|-regextype|-xtype|-readable|-executable")],
  ["GNU xargs", command("xargs", "-[rd]")],
  ["GNU cp, mv or ln", command("(?:cp|mv|ln)", "-\\w*[Ttu]|-sr")],
  ["GNU date or touch", command("(?:date|touch)", "-d|\\+\\S*%N")],
  ["GNU head", command("head", "-[nc] -\\d+")],
];

/** A line that has a way for each system says so in a comment that starts with `portable:`. */
export function portabilityProblems(file: string, script: string): string[] {
  return script.split("\n").flatMap((line, index) => {
    const found = /^\s*#|# portable: \w/.test(line) ? [] : FORBIDDEN.filter(([, pattern]) => pattern.test(line));
    return found.map(([what]) => `${file}:${index + 1}: not portable (${what}): ${line.trim()}`);
  });
}
