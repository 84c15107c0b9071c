# Runs .ci/run on every change, and its full form once a week. A hosted machine has no ../shared, so the tests that need
# those files show as skipped.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  debian:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 120
    env:
      KALMAN_REQUIRE_SHARED: "OFF"
    steps:
      - name: Install what the next steps need
        run: apt-get update -qq && apt-get install -y -qq --no-install-recommends bzip2 ca-certificates git
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The programs of each release are taken from the history.
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - name: Check
        run: |
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
          .ci/run ${{ github.event_name == 'schedule' && 'full' || '' }}
