name: Checks

on:
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  checks:
    name: Node ${{ matrix.node }}
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        node: [20, 22]
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - name: Java, for the tests against Cassandra
        uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: 17
      - name: micromamba, which installs bicep, actionlint and Node 24
        uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - name: Every check, with the smoke test against the local stack, and some tests again on Node 24
        run: .ci/run
