# This workflow has not been run. It calls the scripts that are run on Debian.
name: check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-latest, stages: lint rust examples python web }
          - { system: ubuntu-24.04-arm, stages: rust python }
          - { system: macos-latest, stages: lint rust examples python }
          - { system: windows-latest, stages: lint rust python }
    runs-on: ${{ matrix.system }}
    steps:
      # The frozen programs are checked by their sums.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      # With CI set, the script would insist on the measured data and on an adapter with f64.
      - run: CI='' scripts/test ${{ matrix.stages }}

  wheel:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --manifest-path python/Cargo.toml --out dist
          manylinux: auto
      - run: |
          python -m pip install dist/*.whl
          python -c "import numpy, so3fft; assert abs(so3fft.forward(numpy.ones((4, 7, 7)))[0] - 1) < 1e-12"
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.system }}
          path: dist
