import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { integrity, sha256, utf16, writeFiles } from "../../e2e/harness/files.js";
import { renderRuleset } from "../pipeline.js";
import { project, snapshot } from "../testing/project.js";
import { writeRelease } from "./release.js";
import { compareVersions } from "./versions.js";

function edition(version, more = {}) {
  const module = {
    name: "acme",
    version,
    repository: "acme/testing",
    maintainers: [{ name: "Acme", email: "bazel@example.com" }],
    ...more,
  };
  return { module, files: renderRuleset({ module, features: ["tools"] }) };
}

const readJson = (folder, path) => JSON.parse(readFileSync(join(folder, "registry/modules/acme", path), "utf8"));

it("writes an archive, a registry entry and notes that agree", async () => {
  const out = project();
  await writeRelease(edition("1.0.0"), out);
  const archive = readFileSync(join(out, "acme-v1.0.0.tar.gz"));
  const url = "https://github.com/acme/testing/releases/download/v1.0.0/acme-v1.0.0.tar.gz";
  expect(readJson(out, "1.0.0/source.json")).toEqual({
    integrity: integrity(archive),
    strip_prefix: "acme-1.0.0",
    url,
  });
  expect(readJson(out, "metadata.json")).toEqual({
    homepage: "https://github.com/acme/testing",
    maintainers: [{ name: "Acme", email: "bazel@example.com" }],
    repository: ["github:acme/testing"],
    versions: ["1.0.0"],
    yanked_versions: {},
  });
  for (const text of [integrity(archive), sha256(archive), url])
    expect(readFileSync(join(out, "RELEASE_NOTES.md"), "utf8")).toContain(text);

  const unpacked = project();
  execFileSync("tar", ["-xpzf", join(out, "acme-v1.0.0.tar.gz"), "--strip-components=1", "-C", unpacked]);
  const files = snapshot(unpacked);
  expect(files["MODULE.bazel"]).toBe(snapshot(out)["registry/modules/acme/1.0.0/MODULE.bazel"]);
  expect(files["tools/create_scratch_dir.sh"]).toMatch(/^755 /);
  expect(Object.keys(files)).toEqual(
    expect.arrayContaining([
      "README.md",
      "LICENSE",
      "docs/all-rules.md",
      ".bcr/presubmit.yml",
      "tests/bcr/MODULE.bazel",
    ]),
  );
  const template = JSON.parse(files[".bcr/source.template.json"].slice(4));
  expect(
    template.url.replace("{OWNER}/{REPO}", "acme/testing").replace("{TAG}", "v1.0.0").replace("{VERSION}", "1.0.0"),
  ).toBe(url);
});

it("writes the same bytes whatever the time, and records no user", async () => {
  const [first, second] = [project(), project()];
  await writeRelease(edition("1.0.0"), first);
  vi.useFakeTimers({ now: new Date("2040-06-01"), toFake: ["Date"] });
  try {
    await writeRelease(edition("1.0.0"), second);
  } finally {
    vi.useRealTimers();
  }
  expect(snapshot(second)).toEqual(snapshot(first));
  const listing = execFileSync("tar", ["-tvzf", join(first, "acme-v1.0.0.tar.gz")], { encoding: "utf8" });
  for (const line of listing.trim().split("\n")) expect(line).toMatch(/^-rw[x-]r-[x-]r-[x-] +(0\/0|\d 0 +0) /);
});

it("adds later versions in Bazel's order, and keeps what people added to the metadata", async () => {
  const out = project();
  await writeRelease(edition("1.10.0"), out);
  const edited = { ...readJson(out, "metadata.json"), yanked_versions: { "1.10.0": "broken" } };
  edited.maintainers.push({ name: "Another team" });
  edited.repository.push("github:acme/mirror");
  writeFiles(out, { "registry/modules/acme/metadata.json": utf16(JSON.stringify(edited)) });
  for (const version of ["1.9.0", "1.10.0-rc1", "1.9.0"]) await writeRelease(edition(version), out);
  expect(readJson(out, "metadata.json")).toEqual({ ...edited, versions: ["1.9.0", "1.10.0-rc1", "1.10.0"] });
});

it("takes a maintainer's new details from the spec", async () => {
  const out = project();
  const maintainers = [{ name: "Acme", email: "new@example.com" }];
  await writeRelease(edition("1.0.0"), out);
  await writeRelease(edition("1.0.1", { maintainers }), out);
  expect(readJson(out, "metadata.json").maintainers).toEqual(maintainers);
});

it.each([
  ["RELEASE_NOTES.md", (text) => `${text}\n## Changes\n`, "or it was edited"],
  ["registry/modules/acme/1.0.0/MODULE.bazel", (text) => text.replaceAll("\n", "\r\n"), "has CRLF line endings"],
])("says what happened to %s since the release", async (path, edit, message) => {
  const out = project();
  await writeRelease(edition("1.0.0"), out);
  writeFiles(out, { [path]: Buffer.from(edit(readFileSync(join(out, path), "utf8"))) });
  await expect(writeRelease(edition("1.0.0"), out)).rejects.toThrow(message);
});

it.each([
  [{}, () => [edition("1.0.0", { compatibility_level: 1 })], "already released with different bytes"],
  [
    {},
    () => [edition("1.0.0"), "https://elsewhere.example"],
    "source.json: version 1.0.0 is already released at another URL",
  ],
  [{}, () => [edition("1.0.0+build")], "Bazel cannot tell 1.0.0+build from 1.0.0"],
  [{ "registry/modules/acme/metadata.json": "{}" }, () => [edition("2.0.0")], 'it has no list of "versions"'],
  [{ "RELEASE_NOTES.md": "mine" }, () => [edition("2.0.0")], "rulegen did not write it"],
])("refuses, and changes nothing: %#", async (edits, next, message) => {
  const out = project();
  await writeRelease(edition("1.0.0"), out);
  writeFiles(out, edits);
  const before = snapshot(out);
  const [generated, baseUrl] = next();
  await expect(writeRelease(generated, out, baseUrl)).rejects.toThrow(message);
  expect(snapshot(out)).toEqual(before);
});

it("orders versions as Bazel does", () => {
  const ordered = ["1.0-2", "1.0-10", "1.0-rc", "1.0-rc.1", "1.0", "1.0.0", "1.0.bcr.1", "1.2", "1.10", "1.a"];
  expect(ordered.toReversed().sort(compareVersions)).toEqual(ordered);
});
