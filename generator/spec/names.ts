/** What Bazel accepts as a name, version or path. Each check returns what is wrong and how to mend it. */
import { show } from "./suggest.js";

export type Objection = { message: string; fix: string } | undefined;

const KEYWORDS = new Set(
  `and break continue def elif else for if in lambda load not or pass return True False None
   as assert async await class del except finally from global import is nonlocal raise try while with yield`.split(
    /\s+/,
  ),
);

export function checkIdentifier(name: string): Objection {
  if (KEYWORDS.has(name)) {
    return { message: `${show(name)} is a Starlark keyword`, fix: `Choose another name, such as "${name}_value".` };
  }
  if (/^[A-Za-z_]\w{0,127}$/.test(name)) return undefined;
  return {
    message: `${show(name)} is not a Starlark name`,
    fix: "Use up to 128 letters, digits and underscores, and do not start with a digit.",
  };
}

export function checkModuleName(name: string): Objection {
  if (name === "bazel_tools") return { message: '"bazel_tools" is built into Bazel', fix: "Choose another name." };
  if (/^[a-z]([a-z0-9._-]*[a-z0-9])?$/.test(name)) return undefined;
  return {
    message: `Bazel refuses ${show(name)} as a module name`,
    fix: "Use a-z, 0-9, '.', '-' and '_'; start with a letter and end with a letter or digit, as in \"acme_testing\".",
  };
}

export function checkVersion(version: string): Objection {
  const wellFormed = /^[a-zA-Z0-9]+(\.[a-zA-Z0-9]+)*(-[a-zA-Z0-9-]+(\.[a-zA-Z0-9-]+)*)?(\+[a-zA-Z0-9.-]+)?$/;
  // Bazel 7 reads each number as a 32-bit integer.
  const overflows = version.split(/[.+-]/).some((part) => /^\d+$/.test(part) && Number(part) >= 2 ** 31);
  if (wellFormed.test(version) && !overflows) return undefined;
  return {
    message: `Bazel refuses ${show(version)} as a version`,
    fix: 'Use RELEASE[-PRERELEASE][+BUILD], each made of dotted letters and digits, as in "1.2.0-rc1".',
  };
}

/** A path that stays below `folder`, which names it in the message. */
export function checkRelativePath(path: string, folder: string): Objection {
  const parts = path.split("/");
  if (/^([/\\]|[A-Za-z]:)/.test(path) || parts.includes("..")) {
    return { message: `${show(path)} leaves the ${folder}`, fix: 'Use a relative path without "..".' };
  }
  if (parts.every((part) => part !== "" && part !== "." && !/[\\:\p{Cc}]/u.test(part))) return undefined;
  return {
    message: `${show(path)} is not a plain path`,
    fix: 'Separate names with single slashes, and leave out ".", colons, backslashes and control characters.',
  };
}

export function checkUrl(url: string): Objection {
  if (URL.canParse(url) && new URL(url).password) {
    return { message: "the URL holds a password, which would be published", fix: "Leave that to users' .netrc." };
  }
  if (/^(https?:\/\/[^\s/?#][^\s?#]*|file:\/\/\/[^\s?#]*)$/.test(url) && URL.canParse(url)) return undefined;
  return {
    message: `${show(url)} is not a URL`,
    fix: "Start it with https://, http:// or file:///, without spaces, ? or #.",
  };
}
