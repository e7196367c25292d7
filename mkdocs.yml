site_name: Rollwatch
strict: true
use_directory_urls: false
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # No web fonts, so that the manual works on a closed network.
  font: false
  palette: {primary: blue grey}
  features: [navigation.sections, navigation.tabs, content.code.copy]

markdown_extensions:
  - tables
  - pymdownx.escapeall
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            filters: ["!^_"]
            separate_signature: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Use:
      - index.md
      - tour.md
      - caseload.md
      - usage.md
      - estimators.md
      - glossary.md
  - Data:
      - data.md
      - call-reports.md
      - own-files.md
      - tapes.md
  - Methods:
      - methods.md
      - The bank model:
          - methods/bank.md
          - methods/record.md
          - methods/default-and-loss.md
          - methods/stress.md
          - methods/capital.md
          - methods/bank-constants.md
          - methods/watch-list.md
      - One book:
          - methods/flow.md
          - methods/flow-prior.md
          - methods/flow-matrix.md
          - methods/flow-outlook.md
          - methods/flow-constants.md
          - methods/backtests.md
          - methods/marks.md
          - methods/shares.md
          - methods/regimes.md
          - methods/copod.md
          - methods/tapes.md
          - methods/continuous.md
          - methods/papers.md
  - Validation:
      - validation.md
      - validation/bank.md
      - validation/watch-list.md
      - validation/flags.md
      - validation/flow.md
      - validation/flow-parts.md
      - validation/marks.md
  - Reference:
      - reference/banks.md
      - reference/books.md
      - reference/stress.md
      - reference/data.md
  - Run:
      - deployment.md
      - upgrading.md
      - performance.md
      - performance/office.md
      - performance/states.md
  - Develop:
      - contributing.md
      - architecture.md
      - extending.md
