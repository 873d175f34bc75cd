#!/usr/bin/env bash
# Adds modules to the registry in `$prefix/registry`.
: "${prefix:?}"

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
