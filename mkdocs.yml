site_name: Tabuleiro
site_dir: build/site
strict: true
use_directory_urls: false  # so that the site opens from a folder
theme:
  name: readthedocs
  highlightjs: false  # it would come from another site
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - install.md
  - tutorial.md
  - Guides:
      - guides/posts.md
      - guides/staffing.md
      - guides/log.md
      - guides/beats.md
      - guides/clinics.md
      - guides/budget.md
      - guides/electric-buses.md
      - guides/freight.md
      - scenarios.md
  - Em português:
      - pt_BR/tutorial.md
      - pt_BR/guides/posts.md
      - pt_BR/guides/staffing.md
      - pt_BR/guides/log.md
      - pt_BR/guides/beats.md
  - Reference:
      - options.md
      - streets.md
      - points.md
      - police.md
      - calls.md
      - beats.md
      - backbone.md
      - facilities.md
      - buses.md
      - freight.md
      - processing.md
      - scripting.md
  - Methods:
      - methods/index.md
      - methods/police.md
      - methods/beats.md
      - methods/backbone.md
      - methods/facilities.md
      - methods/buses.md
      - methods/freight.md
      - benchmarks.md
      - architecture.md
