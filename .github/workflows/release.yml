# Builds the binaries for a tag such as v0.2.0, and attaches them to a draft release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, name: linux-x86_64 }
          - { os: macos-latest, name: macos-arm64 }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      NAME: sappsim-${{ matrix.name }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal --no-self-update
      - run: cargo +stable install --locked --path . --root "dist/$NAME" --no-track
      - name: Try it in an empty folder
        run: |
          export PATH="$PWD/dist/$NAME/bin:$PATH"
          cd "$(mktemp -d)"
          sappsim init
          sappsim check .
          sappsim test
      - name: Pack
        run: |
          cp -r README.md LICENSE-* docs probe scripts "dist/$NAME"
          cd dist
          mkdir "$NAME/completions"
          for shell in bash zsh fish powershell; do
            "$NAME/bin/sappsim" completions "$shell" > "$NAME/completions/sappsim.$shell"
          done
          tar czf "$NAME.tar.gz" "$NAME"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ env.NAME }}
          path: dist/${{ env.NAME }}.*

  # The file that is shipped is the one that has passed the tests under Wine.
  windows:
    runs-on: ubuntu-latest
    # The Wine and MinGW that the tests are known to pass with.
    container: rust:bookworm
    steps:
      - uses: actions/checkout@v4
      - run: .ci/windows
      - uses: actions/upload-artifact@v4
        with:
          name: sappsim-windows-x86_64
          path: target/windows/sappsim.exe

  publish:
    if: github.ref_type == 'tag'
    needs: [build, windows]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
        run: |
          sha256sum sappsim* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes sappsim* SHA256SUMS
