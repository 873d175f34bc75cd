#!/usr/bin/env bash
# Unpacks Bazel 7.7.1 from Debian's packages so that it runs on an older Debian, offline and without root.
#
#   unpack-debian-bazel.sh PREFIX
#
# Writes only in PREFIX: bin/bazel, bin/buildbox-* (a remote executor), a file:// registry of the standard modules, and
# new-tools, which has Bash 5.3 and the coreutils in Rust that the newest Ubuntu has in place of GNU's.
# The packages come from the mirror that apt already uses.
set -euo pipefail

readonly SUITE=forky
prefix=$(realpath -m "${1:?usage: unpack-debian-bazel.sh PREFIX}")
root=$prefix/root
libraries=$root/usr/lib/x86_64-linux-gnu
install_base=$root/usr/share/bazel

progress() {
  echo "Unpacking Bazel into $prefix: $1" >&2
}

fetch_packages() {
  local apt=$prefix/apt mirror package
  # shellcheck disable=SC2016 # apt expands it.
  mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Created-By: Packages' | grep '/debian/$' | sed -n 1p) || true
  if [[ ! $mirror ]]; then
    echo "apt knows no Debian mirror. Configure one, or set E2E_BAZEL to a Bazel." >&2
    exit 1
  fi
  mkdir -p "$apt"/{lists/partial,cache/archives/partial,empty} "$root"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $SUITE main" >"$apt/sources.list"
  # The host's own serve, so apt is told that these are installed.
  for package in build-essential python3 default-jdk-headless protobuf-compiler-grpc-java-plugin zlib1g-dev; do
    printf '%s\n' "Package: $package" 'Status: install ok installed' 'Architecture: amd64' 'Version: 99:99' 'Multi-Arch: allowed' ''
  done >"$apt/status"
  cat >"$apt/config" <<CONFIG
Dir::Etc::sourcelist "$apt/sources.list";
Dir::Etc::sourceparts "$apt/empty";
Dir::State::lists "$apt/lists";
Dir::State::status "$apt/status";
Dir::Cache "$apt/cache";
Debug::NoLocking "1";
APT::Sandbox::User "$(id -un)";
CONFIG
  apt-get -qq -c "$apt/config" update
  apt-get -qq -c "$apt/config" install -y --download-only --no-install-recommends \
    bash bazel-bootstrap bazel-java-tools bazel-rules-shell buildbox default-jre-headless junit4 libblake3-0 patchelf rust-coreutils
  for package in "$apt"/cache/archives/*.deb; do dpkg-deb -x "$package" "$root"; done
  rm -rf "$apt"
}

# The programs need a newer C library than the host has.
use_own_libraries() {
  local loader=$libraries/ld-linux-x86-64.so.2 link program
  while IFS= read -r -d '' link; do
    ln -sfn "$root$(readlink "$link")" "$link"
  done < <(find "$root" -type l -lname '/*' -print0)
  jdk=$(realpath "$root/usr/lib/jvm/default-java")
  for program in "$jdk"/{bin/java,lib/jspawnhelper} "$root"/usr/bin/{bash,bazel,buildbox-casd,buildbox-run-hosttools,coreutils} \
    "$root"/usr/libexec/x86_64-linux-gnu/bazel/* "$libraries"/bazel/java_tools/bin/*; do
    "$loader" --library-path "$libraries" "$root/usr/bin/patchelf" --set-interpreter "$loader" \
      --force-rpath --set-rpath "$jdk/lib:$libraries" "$program"
  done
}

relocate_class_path() {
  local list=$install_base/bazel_classpath_debian_depends.txt jars
  # Without a label, rules take the server for a development build.
  echo "build.label=$(<"$install_base/build-label.txt")" >"$prefix/build-data.properties"
  (cd "$prefix" && "$install_base/embedded_tools/tools/zip/zipper/zipper" c label.jar build-data.properties)
  # Other jars name these three by absolute path, so they must come before any copy on the host.
  jars=$(printf '/usr/share/java/%s.jar\n' protobuf perfmark-api animal-sniffer-annotations && cat "$list")
  printf '%s\n' "$prefix/label.jar" "${jars//\/usr\//$root/usr/}" >"$list"
}

# Without these classes Debian's Bazel neither writes nor reads a lockfile. The JRE includes the compiler.
add_lockfile_adapters() {
  local list=$install_base/bazel_classpath_debian_depends.txt work=$prefix/adapters type name
  mkdir -p "$work"
  for type in AbridgedModule BazelLockFileValue LockFileModuleExtension ModuleExtensionMetadata ModuleExtensionUsage \
    ModuleExtensionUsage.Proxy ModuleExtensionUsage.RepoOverride RepoSpec SingleExtensionUsagesValue Tag; do
    name=${type//./_}_GsonTypeAdapter
    echo "package com.google.devtools.build.lib.bazel.bzlmod; public class $name extends AutoValueAdapter {
      public $name(com.google.gson.Gson gson) throws Exception { super(gson, $type.class); } }" >"$work/$name.java"
  done
  "$jdk/bin/java" -m jdk.compiler/com.sun.tools.javac.Main -proc:none -nowarn -d "$work/classes" \
    -cp "$install_base/A-server.jar:$(paste -sd: "$list")" "$(dirname "$0")/AutoValueAdapter.java" "$work"/*.java
  "$jdk/bin/java" -m jdk.jartool/sun.tools.jar.Main cf "$prefix/adapters.jar" -C "$work/classes" .
  rm -rf "$work"
  echo "$prefix/adapters.jar" >>"$list"
}

# serve_module NAME FOLDER VERSION...: Debian has one copy of each module, which stands for every version asked for.
serve_module() {
  local version entry
  for version in "${@:3}"; do
    entry=$prefix/registry/modules/$1/$version
    mkdir -p "$entry"
    sed -E "0,/version = \"[^\"]*\"/s//version = \"$version\"/" "$2/MODULE.bazel" >"$entry/MODULE.bazel"
    echo "{\"type\": \"local_path\", \"path\": \"$2\"}" >"$entry/source.json"
  done
}

# serve_empty_module NAME VERSION...: for those that Bazel names and Debian lacks.
serve_empty_module() {
  local folder=$prefix/empty-modules/$1
  mkdir -p "$folder"
  echo "module(name = \"$1\", version = \"0\", compatibility_level = 1)" >"$folder/MODULE.bazel"
  touch "$folder/BUILD.bazel"
  serve_module "$1" "$folder" "${@:2}"
}

write_registry() {
  serve_module bazel_features "$install_base/tools/features" 1.4.1 1.11.0 1.18.0
  serve_module bazel_skylib "$install_base/tools/skylib" 1.3.0 1.6.1 1.7.1 1.8.2 1.9.1
  serve_module platforms "$install_base/tools/platforms" 0.0.4 0.0.7 0.0.9 0.0.10 1.0.0
  serve_module rules_cc "$install_base/rules/cc" 0.0.2 0.0.11
  serve_module rules_java "$install_base/rules/java" 7.6.5
  serve_module rules_license "$install_base/rules/license" 0.0.3 0.0.7 1.0.0
  serve_module rules_proto "$install_base/rules/proto" 4.0.0 5.3.0-21.7
  serve_module rules_python "$install_base/rules/python" 0.22.1
  serve_module rules_shell "$install_base/rules/shell" 0.4.0 0.6.1
  serve_empty_module apple_support 1.23.1
  serve_empty_module buildozer 7.1.2
  serve_empty_module protobuf 3.19.6 21.7
  serve_empty_module zlib 1.3.1.bcr.3
  echo '{}' >"$prefix/registry/bazel_registry.json"
  # `bazel mod tidy` runs this repository's program, which the variable BUILDOZER names.
  cat >"$prefix/empty-modules/buildozer/buildozer_binary.bzl" <<'STARLARK'
def _impl(rctx):
    rctx.file("BUILD.bazel", "exports_files(['buildozer.exe'])")
    rctx.symlink(rctx.getenv("BUILDOZER", "/bin/false"), "buildozer.exe")

_buildozer = repository_rule(_impl)
buildozer_binary = module_extension(lambda _: _buildozer(name = "buildozer_binary"))
STARLARK
}

# With --config=java, java_test builds offline and runs on the machine's own JDK.
print_java_config() {
  local toolchains=rules_java~~toolchains~
  mkdir -p "$prefix/jdk"
  : >"$prefix/jdk/WORKSPACE"
  echo "java_runtime(name = 'jdk', java_home = '$jdk', version = 25, visibility = ['//visibility:public'])" >"$prefix/jdk/BUILD"
  echo "common:java --override_repository=${toolchains}remotejdk21_linux=$prefix/jdk"
  echo "common:java --override_repository=${toolchains}remote_java_tools=$libraries/bazel/java_tools"
  echo "common:java --override_repository=${toolchains}remote_java_tools_linux=$libraries/bazel/java_tools"
  echo "build:java --java_runtime_version=local_jdk --tool_java_runtime_version=local_jdk --nojava_header_compilation"
}

write_programs() {
  local name
  {
    echo "common --registry=file://$prefix/registry --check_direct_dependencies=off"
    # Bazel 7 adds downloads of these to every WORKSPACE, even to an absent one.
    for name in cc java license proto python shell; do echo "common --override_repository=rules_$name=$install_base/rules/$name"; done
    echo "common --override_repository=bazel_skylib=$install_base/tools/skylib"
    echo "common --override_repository=platforms=$install_base/tools/platforms"
    print_java_config
  } >"$prefix/bazelrc"
  mkdir -p "$prefix/bin"
  ln -s "$root"/usr/bin/buildbox-{casd,run-hosttools} "$prefix/bin/"
  printf '#!/bin/sh\nexec "%s" --nosystem_rc "--bazelrc=%s" "--install_base=%s" --trust_install_base "--server_javabase=%s" "$@"\n' \
    "$root/usr/bin/bazel" "$prefix/bazelrc" "$install_base" "$jdk" >"$prefix/bin/bazel"
  chmod +x "$prefix/bin/bazel"
}

link_new_tools() {
  local name
  mkdir "$prefix/new-tools"
  ln -s "$root/usr/bin/bash" "$prefix/new-tools/"
  for name in $("$root/usr/bin/coreutils" --list); do ln -s "$root/usr/bin/coreutils" "$prefix/new-tools/$name"; done
}

mkdir -p "$prefix"
exec 9>"$prefix/lock"
flock 9
# The stamp comes last, so whatever an interrupted run left is thrown away.
[[ -f $prefix/complete ]] && exit
rm -rf "${prefix:?}"/{adapters,apt,bin,empty-modules,new-tools,registry,root}
progress "[1/3] downloading the packages (once; about a minute)"
fetch_packages
progress "[2/3] relocating"
use_own_libraries
relocate_class_path
add_lockfile_adapters
progress "[3/3] writing the registry"
write_registry
write_programs
link_new_tools
"$prefix/bin/bazel" --version >&2
touch "$prefix/complete"
