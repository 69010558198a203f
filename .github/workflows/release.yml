# Publishes both packages when a tag such as v0.2.0 is pushed. It holds no token: each package must name this workflow
# as its trusted publisher on npm, which can be set only after a first version was published by hand.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  ci:
    uses: ./.github/workflows/ci.yml

  publish:
    needs: ci
    runs-on: ubuntu-latest
    permissions:
      contents: write
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - name: Check that the tag is the version in package.json
        run: test "$GITHUB_REF_NAME" = "v$(node --print 'require("./package.json").version')"
      - run: npm ci --ignore-scripts
      - name: Name the repository, which npm compares with the provenance
        run: npm pkg set repository.type=git "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      - run: npm run pack
      - run: npm publish ./release/direct-uploads-client-*.tgz --provenance --access public
      - run: npm publish ./release/cdk-direct-uploads-*.tgz --provenance --access public
      - run: gh release create "$GITHUB_REF_NAME" release/*.tgz --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
