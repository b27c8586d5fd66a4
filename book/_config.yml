# Build with `pagd reproduce`: it runs the chapters first, and the pages need their figures.
title: Anchored Gradient Descent, a Companion
author: the pagd contributors, independently of the note's authors
copyright: "2026"
only_build_toc_files: true
execute:
  execute_notebooks: "off"
  stderr_output: error
bibtex_bibfiles: [references.bib]
html:
  home_page_in_navbar: true
latex:
  use_jupyterbook_latex: false
sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
    - pagd._pipeline.extension
  recursive_update: true
  config:
    html_theme_options:
      navbar_persistent: [] # the sidebar has the search button already
    autodoc_typehints: none
    autodoc_member_order: bysource
    bibtex_default_style: alpha
    html_show_search_summary: false # a page opened from disk may not fetch other pages
    html_show_copyright: false
    nb_merge_streams: true
