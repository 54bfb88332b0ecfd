# Pushing a tag such as v0.1.0 builds and tests the release, and leaves it as a draft for a maintainer to publish.
# Started by hand, it only builds and tests.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    name: Every platform, built on Linux
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
      - name: Compare the tag with the version
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(cat internal/version/VERSION)"
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
          check-latest: true
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends qemu-user
      - run: make dist
      - run: make dist-check
      - uses: actions/upload-artifact@v4
        with:
          name: dist
          path: dist/

  # The command needs Apple's own compilers. This is also the one place where the extension for macOS is run.
  macos:
    name: The wheel and the archive for macOS
    needs: linux
    runs-on: macos-15
    timeout-minutes: 60
    env:
      MACOSX_DEPLOYMENT_TARGET: "12.0"
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
          check-latest: true
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: actions/download-artifact@v5
        with:
          name: dist
          path: build/from-linux
      - run: make hosts package
      - name: Test the extension built here, and the one built on Linux
        run: |
          for folder in dist build/from-linux; do
            GBKMV_TEST_FILES="$PWD/$folder/repository/v1.5.6/osx_arm64" go test ./tests -count=1 -run '^TestSQL$|AtTheMemoryLimit$'
          done
      - name: Test the wheel and the archive
        run: |
          python3 -m pip install pytest duckdb
          python3 -m pytest python/tests/test_install.py -k 'wheel or archive'
      - uses: actions/upload-artifact@v4
        with:
          name: dist-macos
          path: |
            dist/*.whl
            dist/gbkmv_*.tar.gz

  draft:
    name: Draft the release
    if: github.event_name == 'push'
    needs: [linux, macos]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          pattern: dist*
          merge-multiple: true
      - name: Upload the files, with the repository as one archive
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          tar -czf "gbkmv-${GITHUB_REF_NAME#v}-repository.tar.gz" repository
          sha256sum gbkmv* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --title "gbkmv $GITHUB_REF_NAME" --notes "See CHANGELOG.md." gbkmv* SHA256SUMS
