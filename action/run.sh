#!/usr/bin/env bash
# Runs each part that the action's inputs ask for, and fails if one has.
set -uo pipefail
status=0

run() {
  [ -z "$2" ] || sappsim "$1" --junit "$REPORTS/$1.xml" --lcov "$REPORTS/$1.lcov" \
    --replay "$REPORTS/$1.html" -- "$2" || status=$?
}
run check "$CHECK"
run test "$TEST"

if [ -n "$DIFF" ] && [ -n "$BASE" ]; then
  mkdir -p "$REPORTS"
  # A workflow's checkout has only the last commit.
  git cat-file -e "$BASE" 2> /dev/null || git fetch --quiet --no-tags --depth 1 origin "$BASE"
  sappsim diff --against "$BASE" --fail-on "$FAIL_ON" --format markdown --replay "$REPORTS/diff.html" \
    -- "$DIFF" > "$REPORTS/diff.md"
  code=$?
  tee -a "$GITHUB_STEP_SUMMARY" < "$REPORTS/diff.md"
  if [ "$code" = 1 ] || { [ "$code" != 0 ] && [ "$FAIL_ON" != regressions ]; }; then
    status=$code
  elif [ "$code" != 0 ]; then
    echo "::warning::sappsim diff could not judge all of this change"
  fi
fi
exit $status
