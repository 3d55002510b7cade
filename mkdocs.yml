site_name: vcplan
strict: true
use_directory_urls: false
exclude_docs: /scripts/
not_in_nav: /source/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # or each page would fetch its fonts from the network
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

hooks: [docs/scripts/site_pages.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/scripts/docstrings.py]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            show_attribute_values: false
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_source: false

# A test holds this to the order of the tables in README.md.
nav:
  - Home: index.md
  - Tutorials:
      - Concepts: concepts.md
      - Lelystad–Weesp: lelystad-weesp.md
      - A real line: real-line.md
      - Single track: single-track.md
      - Your own line: guide.md
      - Notebook: notebook.md
  - Tasks:
      - Import: import.md
      - Today: today.md
      - Both directions: railway.md
      - Optimise: optimise.md
      - Capacity: capacity.md
      - What if: what-if.md
      - Delays: delays.md
      - Energy: energy.md
      - Braking: braking.md
      - Station conflicts: station.md
      - Network capacity: network.md
      - SUMO: sumo.md
  - Reference:
      - Report: report.md
      - Commands: commands.md
      - Python: python.md
      - Files: files.md
      - Changes: changes.md
  - Method:
      - Method: method.md
      - Validation: validation.md
      - Performance: performance.md
      - Development: development.md
