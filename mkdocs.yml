site_name: traitcomm
site_description: Fish communities structured by body size and asymptotic weight
use_directory_urls: false # so that site/index.html opens without a server
strict: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/site_pages.py]
watch: [README.md, CONTRIBUTING.md, notebooks, traitcomm]

theme:
  name: material
  font: false
  palette:
    primary: blue grey
  features: [content.code.copy, navigation.footer, navigation.tabs, navigation.sections]

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            separate_signature: true
            line_length: 80
            filters: ["!^_", "!^model_"]

nav:
  - Start:
      - Home: index.md
      - tutorial.md
      - explorer.md
      - gallery.md
      - upgrading.md
  - Study a community:
      - scenarios.md
      - analysis.md
      - steady.md
      - coexistence.md
      - sweeps.md
      - cluster.md
  - Model your own sea:
      - coming-from-mizer.md
      - species.md
      - calibration.md
      - fit.md
      - further-terms.md
      - extensions.md
  - Fishing and climate:
      - management.md
      - forcing.md
      - climate.md
      - stock.md
      - viability.md
  - Judge an answer:
      - trust.md
      - model.md
      - numerics.md
      - validation.md
      - performance.md
  - Look up:
      - api.md
      - commands.md
      - input-files.md
      - species-columns.md
      - outputs.md
      - limits.md
  - Notebooks:
      - notebooks/fishing.md
      - notebooks/sheldon.md
      - notebooks/k-rmax.md
      - notebooks/coexistence.md
      - notebooks/food-web.md
      - notebooks/fit.md
      - notebooks/management.md
      - notebooks/climate.md
      - notebooks/stock.md
      - notebooks/viability.md
      - notebooks/numerics.md
  - Develop:
      - contributing.md
      - architecture.md
