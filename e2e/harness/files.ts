import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));

export type Files = Record<string, string | Buffer | { link: string }>;

/** Text that starts on a new line loses its common indentation. Text that starts with #! is executable. */
export function writeFiles(folder: string, files: Files): void {
  for (const [path, content] of Object.entries(files)) {
    const file = join(folder, path);
    mkdirSync(dirname(file), { recursive: true });
    if (typeof content !== "string" && "link" in content) {
      rmSync(file, { force: true });
      symlinkSync(content.link, file);
      continue;
    }
    const bytes = typeof content === "string" ? dedent(content) : content;
    writeFileSync(file, bytes);
    if (bytes.slice(0, 2).toString() === "#!") chmodSync(file, 0o755);
  }
}

export function dedent(text: string): string {
  const indent = /^\n( +)/.exec(text)?.[1];
  return indent ? `${text.replaceAll(`\n${indent}`, "\n").slice(1).trimEnd()}\n` : text;
}

export function below(folder: string, files: Files): Files {
  return Object.fromEntries(Object.entries(files).map(([path, content]) => [`${folder}/${path}`, content]));
}

/** Bazel leaves read-only folders, which only root can delete as they are. */
export function remove(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    execFileSync("chmod", ["-R", "u+rwX", path]);
    rmSync(path, { recursive: true, force: true });
  }
}

/** Keeps the folder itself, since a Bazel server restarts when its workspace is replaced. */
export function emptyFolder(folder: string): string {
  if (existsSync(folder)) for (const name of readdirSync(folder)) remove(join(folder, name));
  mkdirSync(folder, { recursive: true });
  return folder;
}

/** Copies the files that git knows or would add. */
export function copyCheckout(destination: string): void {
  const listing = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: CHECKOUT,
  });
  for (const path of listing.toString().split("\0")) {
    if (path && existsSync(join(CHECKOUT, path))) cpSync(join(CHECKOUT, path), join(destination, path));
  }
}

export function sha256(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("hex");
}

export function integrity(content: string | Buffer, algorithm = "sha256"): string {
  return `${algorithm}-${createHash(algorithm).update(content).digest("base64")}`;
}

/** The fenced blocks of one language in a Markdown file. */
export function codeBlocks(file: string, language: string): string[] {
  const fences = readFileSync(file, "utf8").matchAll(/^```(\w*)\n([\s\S]*?)^```$/gm);
  return [...fences].flatMap(([, found, code = ""]) => (found === language ? code : []));
}

export function utf16(text: string): Buffer {
  return Buffer.from(`\uFEFF${text}`, "utf16le");
}
