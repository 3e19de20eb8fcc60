#!/usr/bin/env bash
# Gives the action the key of its cache, and puts sappsim on the path.
set -euo pipefail
cd "$GITHUB_ACTION_PATH"
hash=$(find Cargo.* build.rs crates maps src -type f -print0 | sort -z | xargs -0 cat | git hash-object --stdin)
echo "hash=$hash" >> "$GITHUB_OUTPUT"
echo "$RUNNER_TEMP/sappsim/bin" >> "$GITHUB_PATH"
