name: sappsim
description: Checks SAPP Lua scripts and runs their specs on a simulated Halo server

inputs:
  check:
    description: A script or folder to check. Empty skips the check
    default: "."
  test:
    description: A spec or folder of specs to run. Empty skips them
    default: "."
  reports:
    description: The folder for the JUnit, LCOV and replay files
    default: sappsim-reports

runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        echo "hash=$(find Cargo.* crates maps -type f -print0 | sort -z | xargs -0 cat | git hash-object --stdin)" >> "$GITHUB_OUTPUT"
        echo "$RUNNER_TEMP/sappsim/bin" >> "$GITHUB_PATH"
    - id: cache
      uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/sappsim
        key: sappsim-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.hash }}
    - if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: cargo install --locked --path "$GITHUB_ACTION_PATH" --root "$RUNNER_TEMP/sappsim"
    # The inputs go through the environment, so that the shell never reads them as commands.
    - shell: bash
      env:
        CHECK: ${{ inputs.check }}
        TEST: ${{ inputs.test }}
        REPORTS: ${{ inputs.reports }}
      run: |
        status=0
        run() {
          [ -z "$2" ] || sappsim "$1" --junit "$REPORTS/$1.xml" --lcov "$REPORTS/$1.lcov" \
            --replay "$REPORTS/$1.html" -- "$2" || status=$?
        }
        run check "$CHECK"
        run test "$TEST"
        exit $status
