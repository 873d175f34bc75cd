name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-15]
        bazel: [7.x, 8.x, 9.x]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    env:
      USE_BAZEL_VERSION: ${{ matrix.bazel }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 20
          cache: npm
      - uses: actions/setup-java@v5
        with:
          distribution: temurin
          java-version: 17
      - if: runner.os == 'macOS'
        name: Install what .ci/run takes from apt on Linux
        run: |
          brew install checkstyle shellcheck
          jars=$RUNNER_TEMP/jars
          for artifact in junit:junit:4.13.2 org.hamcrest:hamcrest:2.2; do
            mvn --batch-mode --quiet dependency:copy "-Dartifact=$artifact" "-DoutputDirectory=$jars" -Dmdep.stripVersion=true
          done
          mv "$jars/junit.jar" "$jars/junit4.jar"
          echo "E2E_JARS=$jars" >>"$GITHUB_ENV"
      - if: runner.os == 'Linux'
        name: Allow the user namespaces that Bazel's sandbox needs
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: .ci/run
