#!/usr/bin/env bash
# Installs conda-forge's build of Bazel, and takes it apart so that conda-bazel.ts can pack a binary that runs anywhere
# on this machine, as an official one does.
#
#   install-conda-bazel.sh VERSION PREFIX
#
# Writes only in PREFIX: `client`, the program, and `files`, which it extracts.
set -euo pipefail

version=${1:?usage: install-conda-bazel.sh VERSION PREFIX}
prefix=$(realpath -m "${2:?usage: install-conda-bazel.sh VERSION PREFIX}")
conda=$prefix/conda
PATH=$conda/bin:$PATH

# Its tools for Java are packages of their own, which nothing here needs.
install_package() {
  local lines
  mapfile -t lines < <(micromamba search -c conda-forge --json "bazel=$version" | node -p '
    const [{ url, depends }] = JSON.parse(fs.readFileSync(0, "utf8")).result.pkgs;
    [url, ...depends.filter((name) => /^(lib|openjdk)/.test(name))].join("\n")')
  if ((${#lines[@]} < 2)); then
    echo "conda-forge has no Bazel $version. Name another version in USE_BAZEL_VERSION, or a binary in E2E_BAZEL." >&2
    exit 1
  fi
  micromamba create -y -q -p "$conda" -c conda-forge "${lines[@]:1}" patchelf unzip zip
  micromamba install -y -q -p "$conda" "${lines[0]}"
}

take_apart() {
  local binary=$conda/bin/bazel-real size
  unzip -q "$binary" -d "$prefix/files"
  chmod -R u+w "$prefix/files"
  size=$(unzip -Z -v "$binary" A-server.jar | awk '/offset of local header/ { print $NF }')
  head -c "$size" "$binary" >"$prefix/client"
}

# An official binary has a JDK inside. A launcher that finds conda-forge's takes its place.
add_java() {
  local jdk=$prefix/files/embedded_tools/jdk home
  home=$(realpath "$conda/bin/java")
  home=${home%/bin/java}
  mkdir -p "$jdk/bin"
  cp "$home/bin/java" "$jdk/bin/"
  patchelf --force-rpath --set-rpath "$home/lib:$home/lib/jli:$conda/lib" "$jdk/bin/java"
}

# The programs look for their libraries in the folder where they were built.
relocate() {
  local program
  for program in "$prefix/client" "$prefix"/files/{build-runfiles,daemonize,linux-sandbox,process-wrapper}; do
    if [[ -f $program ]]; then patchelf --force-rpath --set-rpath "$conda/lib" "$program"; fi
  done
}

mkdir -p "$prefix"
exec 9>"$prefix/lock"
flock 9
# The stamp comes last, so whatever an interrupted run left is thrown away.
[[ -f $prefix/complete ]] && exit
rm -rf "${prefix:?}"/{client,conda,files}
echo "Installing Bazel $version from conda-forge into $prefix (once)" >&2
install_package
take_apart
add_java
relocate
touch "$prefix/complete"
