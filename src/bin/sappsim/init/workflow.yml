name: sappsim
on: [push, pull_request]

jobs:
  sappsim:
    runs-on: ubuntu-latest
    env:
      SAPPSIM_REPOSITORY: @REPOSITORY@
    steps:
      - name: Say where sappsim's source is
        if: env.SAPPSIM_REPOSITORY == ''
        run: echo "::error::Set the variable SAPPSIM_REPOSITORY to the OWNER/NAME of sappsim's source"; exit 1
      - uses: actions/checkout@v4
      - uses: actions/checkout@v4
        with:
          repository: ${{ env.SAPPSIM_REPOSITORY }}
          ref: ${{ vars.SAPPSIM_REF }}
          path: .sappsim-source
      - uses: ./.sappsim-source
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: sappsim-reports
          path: sappsim-reports
