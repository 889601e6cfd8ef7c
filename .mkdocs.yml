site_name: metaopt
site_description: Metaheuristics in Python, compiled, with comparisons that you could publish.
strict: true
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: examples/
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - tables
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences
  - pymdownx.snippets:
      check_paths: true
nav:
  - index.md
  - Using it:
      - cli.md
      - python.md
      - problems.md
      - algorithms.md
      - trade-offs.md
      - studies.md
      - online.md
  - Elevators:
      - sep.md
      - groups.md
  - Extending it:
      - tutorial-problem.md
      - tutorial-algorithm.md
      - plugins.md
  - Reference:
      - benchmarks.md
      - files.md
      - formats.md
      - architecture.md
