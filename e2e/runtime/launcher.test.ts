import { chmodSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { project } from "../../generator/testing/project.js";
import { writeFiles } from "../harness/files.js";
import { inBash } from "./bash.js";

it.each([
  [["--invocation_policy", "{}", "build", "x"], "--invocation_policy={} | build"],
  [["--output_base", "out", "--batch", "info"], "--output_base=out --batch | info"],
  [["--a_later_option", "/some/path", "--batch", "new-command"], "--a_later_option=/some/path --batch | new-command"],
  [["--max_idle_secs", "5", "--host_jvm_args", "-Xmx1g", "test"], "--max_idle_secs=5 --host_jvm_args=-Xmx1g | test"],
])("call_parse finds the command in %j", async (words, expected) => {
  const code = 'call_parse "$@"; echo "${call_startup[*]} | $call_command"';
  expect(await inBash(["launcher/call"], code, words)).toBe(`${expected}\n`);
});

it.each([
  [[], "on"],
  [["--norun"], "off"],
  [["--run=false"], "off"],
  [["--run=0", "--run_under=x"], "off"],
  [["--run=No", "--run"], "on"],
  [["--norun", "--run=yes"], "on"],
])("rc_is_on reads %j as %s", async (words, expected) => {
  const code = 'rc_options=("$@"); if rc_is_on run yes; then echo on; else echo off; fi';
  expect(await inBash(["lib/rc"], code, words)).toBe(`${expected}\n`);
});

it("files_birth_times asks which stat there is, and never fails", async () => {
  const cwd = project({ a: "", "broken/stat": "#!/bin/sh\necho '  File: junk 08'; exit 1\n" });
  expect(await inBash(["lib/files"], "OSTYPE=darwin24 files_birth_times a", [], { cwd })).toMatch(/^\d+\n$/);
  expect(await inBash(["lib/files"], "PATH=$PWD/broken:$PATH; files_birth_times a", [], { cwd })).toBe("0\n");
});

it("modes_print_salt changes with a file's mode, also behind a link, and not with the files that a case has", async () => {
  const cwd = project({ modes: "random\n", "logs/a": "", "files/tool.sh": "#!/bin/sh\n", "far.sh": "#!/bin/sh\n" });
  writeFiles(cwd, { "files/linked.sh": { link: "../far.sh" } });
  const salt = () => inBash(["launcher/modes"], "state=$PWD first_modes=$PWD/modes; modes_print_salt", [], { cwd });
  const first = await salt();
  writeFiles(cwd, { "files/example/run it.sh": "#!/bin/sh\n", "files/example/data": "" });
  expect(await salt()).toBe(first);

  const salts = new Set([first]);
  for (const [path, changed, usual] of [
    ["files/tool.sh", 0o644, 0o755],
    ["files/example/data", 0o755, 0o644],
    ["far.sh", 0o644, 0o755],
  ]) {
    chmodSync(join(cwd, path), changed);
    salts.add(await salt());
    chmodSync(join(cwd, path), usual);
  }
  expect(await salt()).toBe(first);
  writeFiles(cwd, { modes: "another\n" });
  expect(salts.add(await salt()).size).toBe(5);
});
