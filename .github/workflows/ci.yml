name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          # The last is the default. Python 3.11 gets PuLP 3, and 3.13 gets PuLP 4.
          python-version: |
            3.13
            3.11
      - run: bash .ci/run
