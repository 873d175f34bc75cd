/** The hosts that publish Bazel, on loopback, with their real paths and JSON shapes. */
import { sha256 } from "./files.js";
import { PLATFORM } from "./fixtures.js";
import { type Answer, serve } from "./http-server.js";

export const GREEN_COMMIT = "9e".repeat(20);

/** In the bucket's own order, which is by text. */
const FOLDERS = [
  "10.0.0/rolling/",
  "2.1.0/release/",
  "7.10.0/rc1/",
  "7.9.0/rc1/",
  "7.9.0/release/",
  "8.0.0/rc1/",
  "8.0.0/rc2/",
  "8.0.0/release/",
  "8.0.1/rc10/",
  "8.0.1/rc9/",
  "8.0.1/release/",
  "9.0.0/rolling/9.0.0-pre.20250620.1/",
  "9.0.0/rolling/9.0.0-pre.20250701.1/",
  "9.0.0/rolling/9.0.0-pre.20250702.1rc1/",
];

const FORK_PAGES = [
  [
    { tag_name: "9.0.0", prerelease: true },
    { tag_name: "7.1.0-acme", prerelease: false },
  ],
  [{ tag_name: "7.2.0-acme", prerelease: false }],
];

function listing({ searchParams }: URL): string {
  const prefix = searchParams.get("prefix") ?? "";
  const below = FOLDERS.filter((folder) => folder.startsWith(prefix) && folder !== prefix);
  const prefixes = [...new Set(below.map((folder) => `${prefix}${folder.slice(prefix.length).split("/")[0]}/`))];
  const start = Number(searchParams.get("pageToken")?.replace("a+b=", "") ?? 0);
  const nextPageToken = start + 2 < prefixes.length ? `a+b=${start + 2}` : undefined;
  return JSON.stringify({
    kind: "storage#objects",
    nextPageToken,
    prefixes: prefixes.length ? prefixes.slice(start, start + 2) : undefined,
  });
}

/** A small program that names its own URL. */
export function standIn(hostAndPath: string): string {
  return `#!/bin/sh\necho ${hostAndPath}\n`;
}

export function releasePath(version: string): string {
  return `/releases.bazel.build/${version}/release/bazel-${version}-${PLATFORM}`;
}

/** A request for https://HOST/PATH arrives as /HOST/PATH. `overrides` answers before the hosts do. */
export async function serveReleaseHosts(oldBazel: Buffer) {
  const overrides = new Map<string, Answer>();
  const binary = (path: string) => (path === releasePath("2.1.0") ? oldBazel : standIn(path.slice(1)));
  const server = await serve((path) => {
    if (overrides.has(path)) return overrides.get(path);
    const url = new URL(`https:/${path}`);
    if (url.href.startsWith("https://www.googleapis.com/storage/v1/b/bazel/o?delimiter=/")) return listing(url);
    if (url.href.startsWith("https://api.github.com/repos/acme/bazel/releases?")) {
      return JSON.stringify(FORK_PAGES[Number(url.searchParams.get("page")) - 1] ?? []);
    }
    if (path.endsWith("/last_green_commit/github.com/bazelbuild/bazel.git/publish-bazel-binaries"))
      return `${GREEN_COMMIT}\n`;
    if (url.host === "dead.example") return (response) => response.writeHead(403).end();
    if (!path.endsWith(".sha256")) return binary(path);
    const published = ["releases.bazel.build", "mirror.example"].includes(url.host);
    return published ? `${sha256(binary(path.replace(/\.sha256$/, "")))}  bazel\n` : undefined;
  });
  const hosts = [
    "releases.bazel.build",
    "www.googleapis.com",
    "storage.googleapis.com",
    "api.github.com",
    "mirror.example",
    "dead.example",
  ];
  const rewrites = [...hosts.map((host) => `(${host}/.*)`), "(github.com/(?:acme/bazel|bazelbuild/bazelisk)/.*)"];
  return {
    ...server,
    overrides,
    downloaderConfig: rewrites.map((pattern) => `rewrite ${pattern} ${server.url}/$1\n`).join(""),
  };
}
