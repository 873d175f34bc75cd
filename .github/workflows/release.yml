name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: write

jobs:
  release:
    runs-on: ubuntu-24.04
    env:
      GH_TOKEN: ${{ github.token }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 20
          cache: npm
      - run: npm ci && npm run check && npm run test:unit
      - name: Pack the ruleset, its registry entry and the generator
        run: |
          node dist/cli/main.js release --version "${GITHUB_REF_NAME#v}" --out release \
            --base-url "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/releases/download/$GITHUB_REF_NAME"
          tar -czf release/registry.tar.gz -C release registry
          npm pack --pack-destination release
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --notes-file release/RELEASE_NOTES.md release/*.tar.gz release/*.tgz
