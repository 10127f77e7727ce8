name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  # These need no reference data, so a fork's pull request can pass.
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        node: [20, 22, 24]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: npm ci --no-audit --no-fund
      - run: npm run lint
      - run: npm run typecheck
      - run: npm test
      - run: npm run test:cli

  # The reference data is other people's, and is not in the repository: see CONTRIBUTING.md.
  interop:
    if: vars.REFERENCE_DATA_URL != ''
    runs-on: ubuntu-latest
    container: node:20-bookworm
    timeout-minutes: 40
    env:
      TERRAWMS_REFERENCE_DATA: /tmp/reference
    steps:
      - uses: actions/checkout@v4
      - name: Fetch the reference data
        env:
          ARCHIVE_URL: ${{ vars.REFERENCE_DATA_URL }}
        run: |
          mkdir "$TERRAWMS_REFERENCE_DATA"
          curl -fsSL "$ARCHIVE_URL" | tar -xz -C "$TERRAWMS_REFERENCE_DATA"
      - run: |
          git config --global --add safe.directory "$PWD"
          .ci/run
