/** Packs conda-forge's build of Bazel as a self-extracting binary that needs no script and no flag. */
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { remove } from "./files.js";
import { run, succeeds } from "./process.js";

const JAR = "A-server.jar";
const KEY = "install_base_key";
const CLASSES = "com/google/devtools/build/lib";

/** Replaces the string constant that starts with `start` in a Java class, where each follows its tag and its length. */
function replaceConstant(file: string, start: string, text: string): void {
  const bytes = readFileSync(file);
  let at = bytes.indexOf(start);
  while (at >= 0 && bytes[at - 3] !== 1) at = bytes.indexOf(start, at + 1);
  if (at < 0) throw new Error(`${file} has no constant that starts with ${start}`);
  const constant = Buffer.from(`..${text}`);
  constant.writeUInt16BE(constant.length - 2);
  const end = at + bytes.readUInt16BE(at - 2);
  writeFileSync(file, Buffer.concat([bytes.subarray(0, at - 2), constant, bytes.subarray(end)]));
}

/** With `registry`, that is the binary's default in place of the Central Registry. */
export async function packCondaBazel(prefix: string, version: string, binary: string, registry?: string) {
  const work = `${binary}.parts`;
  const tool = (name: string, ...args: string[]) => succeeds(run(join(prefix, "conda/bin", name), args, { cwd: work }));
  mkdirSync(work, { recursive: true });
  cpSync(join(prefix, "files"), work, { recursive: true });
  const entries = readdirSync(work).filter((name) => name !== JAR && name !== KEY);

  const changes: [file: string, start: string, text: string][] = [];
  if (registry) changes.push([`${CLASSES}/bazel/BazelRepositoryModule.class`, "https://bcr.bazel.build", registry]);
  // Bazel 8 would load the rules for Java and Python for every package, and that registry's are made up.
  if (registry && version.startsWith("8.")) {
    changes.push([`${CLASSES}/packages/semantics/BuildLanguageOptions.class`, "+@rules_python,", ""]);
  }
  const changed = ["build-data.properties", ...changes.map(([file]) => file)];
  await tool("unzip", "-q", JAR, ...changed);
  for (const [file, start, text] of changes) replaceConstant(join(work, file), start, text);
  // conda-forge's label ends in "- (@non-git)".
  const properties = join(work, "build-data.properties");
  writeFileSync(properties, readFileSync(properties, "utf8").replace(/^build\.label=.*/m, `build.label=${version}`));
  writeFileSync(join(work, "build-label.txt"), version);
  await tool("zip", "-q", "-0", "-X", JAR, ...changed);

  // The client takes the first entry for the server, and the last for its key.
  await tool("zip", "-q", "-1", "-X", "-D", "-r", "files.zip", JAR, ...entries, KEY);
  const parts = [join(prefix, "client"), join(work, "files.zip")].map((file) => readFileSync(file));
  writeFileSync(join(work, "binary.zip"), Buffer.concat(parts));
  await tool("zip", "-q", "-A", "binary.zip");
  writeFileSync(binary, readFileSync(join(work, "binary.zip")), { mode: 0o755 });
  remove(work);
}
