version: "2"

run:
  timeout: 20m

linters:
  default: standard
  enable:
    - errorlint
    - nolintlint
    - unconvert
  exclusions:
    presets:
      - std-error-handling

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
