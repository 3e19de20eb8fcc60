name: sappsim
description: Checks SAPP Lua scripts, runs their specs, and shows what a pull request changes in play

inputs:
  check:
    description: A script or folder to check. Empty skips the check
    default: "."
  test:
    description: A spec or folder of specs to run. Empty skips them
    default: "."
  diff:
    description: A script or folder to compare with a pull request's base. Empty skips that
    default: "."
  fail-on:
    description: What makes the comparison fail the job, `regressions` or `differences`
    default: regressions
  reports:
    description: The folder for the JUnit, LCOV, replay and Markdown files
    default: sappsim-reports

runs:
  using: composite
  # Inputs go through the environment, so that the shell never reads them as commands.
  steps:
    - id: source
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/action/prepare.sh"
    - id: cache
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/sappsim
        key: sappsim-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.hash }}
    - if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      env:
        ACTION_REPOSITORY: ${{ github.action_repository }}
        ACTION_REF: ${{ github.action_ref }}
      run: bash "$GITHUB_ACTION_PATH/action/install.sh"
    # This comes before the mod's checks, so that their failure does not lose the build.
    - if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/sappsim
        key: ${{ steps.cache.outputs.cache-primary-key }}
    - shell: bash
      env:
        CHECK: ${{ inputs.check }}
        TEST: ${{ inputs.test }}
        DIFF: ${{ inputs.diff }}
        FAIL_ON: ${{ inputs.fail-on }}
        REPORTS: ${{ inputs.reports }}
        BASE: ${{ github.event.pull_request.base.sha }}
      run: bash "$GITHUB_ACTION_PATH/action/run.sh"
