name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    container: node:20-bookworm
    timeout-minutes: 30
    env:
      TERRAWMS_REFERENCE_DATA: /tmp/reference
    steps:
      - uses: actions/checkout@v4
      # The reference data is other people's, and is not in the repository: see docs/testing.md.
      - name: Fetch the reference data
        env:
          ARCHIVE_URL: ${{ vars.REFERENCE_DATA_URL }}
        run: |
          mkdir "$TERRAWMS_REFERENCE_DATA"
          curl -fsSL "${ARCHIVE_URL:?Set the repository variable REFERENCE_DATA_URL}" | tar -xz -C "$TERRAWMS_REFERENCE_DATA"
      - run: |
          git config --global --add safe.directory "$PWD"
          .ci/run
