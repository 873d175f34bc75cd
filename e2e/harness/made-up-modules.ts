/**
 * Modules that stand for those of the Central Registry that no package has. Together they have its shape for Bazel 9:
 * some 200 files to resolve, and a dozen archives that unpack to 6,900 files and 78 MB.
 */
import { sha256 } from "./files.js";

export interface Module {
  /** All of its MODULE.bazel that follows the `module` call. */
  declarations(version: string): string;
  files(): Record<string, string>;
}

/** What Bazel's own module depends on, in any version from 7 on. */
const OF_BAZEL = [
  ...["rules_cc", "rules_java", "rules_python", "protobuf", "apple_support", "rules_apple", "rules_swift"],
  ...["zlib", "buildozer", "rules_proto"],
];

/** These register toolchains, so Bazel downloads them for any build. */
const LARGE = OF_BAZEL.slice(0, 7);
const FILES_IN_EACH = 945;

/** Each of Bazel's dependencies asks for its own version of every module in these chains. */
const CHAINS = ["a", "b", "c"];
const CHAIN_LENGTH = 5;

const dependOn = (name: string, version: string) => `bazel_dep(name = "${name}", version = "${version}")\n`;
const ALSO_NEEDS: Record<string, string> = {
  rules_java: dependOn("bazel_skylib", "1.7.1"),
  rules_python: dependOn("bazel_skylib", "1.7.1"),
  protobuf: dependOn("rules_apple", "1.0") + dependOn("rules_swift", "1.0"),
};
const doNothing = (...names: string[]) => names.map((name) => `def ${name}():\n    pass\n`).join("");

const holdFiles = (...names: string[]) =>
  names
    .map(
      (name) =>
        `def ${name}(name, srcs = [], tags = [], **_):\n    native.filegroup(name = name, srcs = srcs, tags = tags)\n`,
    )
    .join("");
const library = (name: string) => `
  load("@bazel_skylib//:bzl_library.bzl", "bzl_library")
  bzl_library(name = "${name}", srcs = ["defs.bzl"], visibility = ["//visibility:public"])
`;

/** What Bazel itself loads from them, as a module or in WORKSPACE mode, and what lets the ruleset's packages load. */
export const LOADED_BY_BAZEL: Record<string, Record<string, string>> = {
  // `bazel mod tidy` runs this repository's program, which the variable BUILDOZER names.
  buildozer: {
    "buildozer_binary.bzl": `
      def _impl(rctx):
          rctx.file("BUILD.bazel", "exports_files(['buildozer.exe'])")
          rctx.symlink(rctx.getenv("BUILDOZER", "/bin/false"), "buildozer.exe")

      _buildozer = repository_rule(_impl)
      buildozer_binary = module_extension(lambda _: _buildozer(name = "buildozer_binary"))
    `,
  },
  protobuf: { "protobuf_deps.bzl": doNothing("protobuf_deps") },
  rules_cc: {
    "cc/BUILD": "",
    "cc/cc_library.bzl": holdFiles("cc_library"),
    "cc/common/BUILD": "",
    "cc/common/cc_common.bzl": "cc_common = struct()",
    "cc/common/cc_info.bzl": "CcInfo = provider()",
    "cc/toolchains/BUILD": "",
    "cc/toolchains/toolchain_config_utils.bzl": "MSVC_ENVVARS = []",
    "cc/private/toolchain/BUILD": "",
    "cc/private/toolchain/cc_configure.bzl": doNothing("cc_configure", "cc_autoconf", "cc_autoconf_toolchains"),
  },
  rules_java: {
    "java/BUILD": library("rules"),
    "java/defs.bzl": holdFiles("java_import", "java_library", "java_test"),
    "java/extensions.bzl": `
      _empty = repository_rule(lambda rctx: rctx.file("BUILD"))
      _TOOLS = ["remote_java_tools" + end for end in ["", "_linux", "_windows", "_darwin_x86_64", "_darwin_arm64"]]
      toolchains = module_extension(lambda _: [_empty(name = name) for name in ["local_jdk"] + _TOOLS] and None)
    `,
    "toolchains/BUILD": 'filegroup(name = "bzl_srcs", visibility = ["//visibility:public"])',
    "java/repositories.bzl": doNothing("rules_java_toolchains"),
    "java/rules_java_deps.bzl": doNothing("rules_java_dependencies"),
  },
  rules_python: {
    "python/BUILD": `${library("defs_bzl")}
  toolchain_type(name = "type")
  toolchain(name = "autodetecting_toolchain", toolchain = ":defs_bzl", toolchain_type = ":type", visibility = ["//visibility:public"])
`,
    "python/defs.bzl": holdFiles("py_binary", "py_library", "py_test"),
    "python/py_binary.bzl": holdFiles("py_binary"),
    "python/py_library.bzl": holdFiles("py_library"),
    "python/repositories.bzl": doNothing("py_repositories"),
  },
};

/** Text that packs to a seventh, as source code does. */
function filler(name: string): Record<string, string> {
  const line = (digest: string, at: number) =>
    `    "entry_${at}": declare(name = "${digest.slice(0, 18)}", kind = "library", visibility = ["//visibility:public"]),\n`;
  const text = (file: number) => Array.from({ length: 108 }, (_, at) => line(sha256(`${name} ${file} ${at}`), at));
  return Object.fromEntries(
    Array.from({ length: FILES_IN_EACH }, (_, file) => [`sources/d${file % 90}/f${file}.txt`, text(file).join("")]),
  );
}

export function madeUpModule(name: string): Module | undefined {
  const link = /^chain_([a-z])(\d)$/.exec(name);
  if (link) {
    const next = Number(link[2]) + 1;
    return {
      declarations: (version) => (next < CHAIN_LENGTH ? dependOn(`chain_${link[1]}${next}`, version) : ""),
      files: () => ({ BUILD: "" }),
    };
  }
  if (!OF_BAZEL.includes(name)) return undefined;
  const isLarge = LARGE.includes(name);
  const chains = CHAINS.map((chain) => dependOn(`chain_${chain}0`, `1.${OF_BAZEL.indexOf(name)}`)).join("");
  return {
    declarations: () => chains + (ALSO_NEEDS[name] ?? "") + (isLarge ? 'register_toolchains("//:all")\n' : ""),
    files: () => ({ BUILD: "", ...LOADED_BY_BAZEL[name], ...(isLarge ? filler(name) : {}) }),
  };
}
