# The manual as a site: ./run --with docs mkdocs serve
site_name: etaslab
strict: true
exclude_docs: |
  scripts/
  __pycache__/
hooks: [docs/scripts/site_hooks.py]
validation:
  links: {anchors: warn, unrecognized_links: warn}
  nav: {omitted_files: warn}

theme:
  name: material
  font: false # so that the site asks no other server for anything
  palette: {primary: blue grey}
  features: [content.code.copy, navigation.footer, navigation.sections]

extra_css: [site.css]

markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences

nav:
  - Start here:
      - index.md
      - etas.md
      - choosing.md
  - Tutorials:
      - tutorials/paper.md
      - tutorials/fit.md
      - tutorials/aftershocks.md
      - tutorials/experiment.md
  - Guides:
      - catalogs.md
      - your-catalog.md
      - findings.md
      - models.md
      - incompleteness.md
      - forcing.md
      - aftershocks.md
      - advisory.md
      - spacetime.md
      - regional.md
      - declustering.md
      - anomalies.md
      - synthetic-catalogs.md
      - publishing.md
      - experiments.md
      - productivity.md
      - api.md
      - own-parts.md
      - study.md
      - cluster.md
  - Methods:
      - methods/fitting.md
      - methods/likelihood.md
      - methods/forecasts.md
  - Measurements:
      - measurements/paper.md
      - measurements/published.md
      - measurements/remedies.md
      - measurements/forecasts.md
      - measurements/declustering.md
      - measurements/anomalies.md
      - measurements/other-papers.md
      - measurements/speed.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - reference/config.md
      - formats.md
      - extending.md
