version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, nilerr, revive, unconvert]
  settings:
    misspell:
      ignore-rules: [licence]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
