site_name: Perimeter GIS
site_dir: build/manual
strict: true
# The built manual opens from a disk, and asks no other server for anything.
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Home: index.md
  - Getting started:
      - getting-started/install.md
      - getting-started/qgis-tutorial.md
      - getting-started/geopandas-tutorial.md
      - getting-started/command-line-tutorial.md
      - getting-started/promises.md
      - getting-started/glossary.md
  - Guides:
      - guides/line-of-sight.md
      - guides/design.md
      - guides/errors.md
      - guides/checking.md
      - guides/cameras-and-redundancy.md
      - guides/real-cameras.md
      - guides/band-and-zones.md
      - guides/budgets.md
      - guides/reshaping.md
      - guides/failures-and-winds.md
      - guides/maps.md
      - guides/qgis.md
      - guides/qgis-editing.md
  - Reference:
      - reference/options.md
      - reference/inputs.md
      - reference/outputs.md
      - reference/python-api.md
  - Method:
      - method/how-it-works.md
      - method/benchmarks.md
