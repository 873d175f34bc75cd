#!/usr/bin/env bash
# Installs conda-forge's build of Bazel 8 or 9 so that it runs offline. Name PREFIX/bin/bazel in E2E_BAZEL.
#
#   unpack-conda-bazel.sh VERSION PREFIX
#
# It needs micromamba and zip. The registry is that of Debian's Bazel, where the rules for C++, Java and Python are too old for
# these versions, so those modules are empty.
set -euo pipefail

version=${1:?usage: unpack-conda-bazel.sh VERSION PREFIX}
prefix=$(realpath -m "${2:?usage: unpack-conda-bazel.sh VERSION PREFIX}")
binary=$prefix/conda/bin/bazel-real
debian=${XDG_CACHE_HOME:-$HOME/.cache}/bazel-rulegen/debian-bazel-3
# shellcheck source=e2e/harness/registry-on-disk.sh
source "$(dirname "$0")/registry-on-disk.sh"

# Its tools for Java are packages of their own, which nothing here needs.
install_package() {
  local lines
  mapfile -t lines < <(micromamba search -c conda-forge --json "bazel=$version" | node -p '
    const [{ url, depends }] = JSON.parse(fs.readFileSync(0, "utf8")).result.pkgs;
    [url, ...depends.filter((name) => /^(lib|openjdk)/.test(name))].join("\n")')
  micromamba create -y -q -p "$prefix/conda" -c conda-forge "${lines[@]:1}"
  micromamba install -y -q -p "$prefix/conda" "${lines[0]}"
}

# The programs inside the binary look for their libraries in the folder where they were built.
relocate() {
  local libraries=$debian/root/usr/lib/x86_64-linux-gnu program
  mkdir "$prefix/programs"
  for program in $(unzip -Z1 "$binary" | grep -x -E 'build-runfiles|daemonize|linux-sandbox|process-wrapper'); do
    unzip -q "$binary" "$program" -d "$prefix/programs"
    "$libraries/ld-linux-x86-64.so.2" --library-path "$libraries" "$debian/root/usr/bin/patchelf" \
      --force-rpath --set-rpath "$prefix/conda/lib" "$prefix/programs/$program"
  done
  # The binary is a link into micromamba's cache, and zip wants its own suffix.
  cp "$binary" "$binary.zip"
  zip -q -j -X "$binary.zip" "$prefix"/programs/*
  mv "$binary.zip" "$binary"
  rm -r "$prefix/programs"
}

write_registry() {
  local name wanted folder
  cp -R "$debian/registry" "$prefix/"
  unzip -p "$binary" embedded_tools/MODULE.bazel | sed -n -E 's/^bazel_dep\(name = "([^"]*)", version = "([^"]*)".*/\1 \2/p' |
    while read -r name wanted; do
      case $name in
        bazel_features | platforms | rules_license | rules_shell)
          folder=$(sed -E 's/.*"path": "([^"]*)".*/\1/;q' "$debian/registry/modules/$name"/*/source.json)
          serve_module "$name" "$folder" "$wanted"
          ;;
        *) serve_empty_module "$name" "$wanted" ;;
      esac
    done
}

write_programs() {
  echo "common --registry=file://$prefix/registry --check_direct_dependencies=off --incompatible_autoload_externally=" >"$prefix/bazelrc"
  mkdir "$prefix/bin"
  ln -s "$debian"/bin/buildbox-* "$prefix/bin/"
  cat >"$prefix/bin/bazel" <<SCRIPT
#!/bin/sh
if [ "\$*" = --version ]; then echo "bazel $version" && exit; fi
exec "$binary" --nosystem_rc "--bazelrc=$prefix/bazelrc" "--server_javabase=$prefix/conda/lib/jvm" "\$@"
SCRIPT
  chmod +x "$prefix/bin/bazel"
}

"$(dirname "$0")/unpack-debian-bazel.sh" "$debian"
mkdir "$prefix"
install_package
relocate
write_registry
write_programs
