name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    name: All checks, Python ${{ matrix.python }}
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.14"] # the oldest and the newest that we support
    env:
      BASELCORE_BROWSER: /usr/bin/google-chrome # the runner has it, and Ubuntu packages Chromium only as a snap
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: .ci/run

  smoke:
    name: Install and use, ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
          cache: pip
      - run: python -m pip install --requirement requirements.txt
      - run: python -m playwright install --only-shell chromium
      - run: python -m scripts.check_install

  image:
    name: Build and start the Docker image
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: docker build --tag basel-allocator .
      - run: docker run --detach --init --name allocator --publish 127.0.0.1:8501:8501 basel-allocator
      - run: curl --fail --retry 30 --retry-delay 3 --retry-all-errors http://127.0.0.1:8501/_stcore/health
      - run: docker exec allocator baselcore solve --risk var --rule none
