# The extension pagd._pipeline.html.extension runs the chapters through papermill, in a copy of the
# sources, so Jupyter Book itself executes nothing. It also fills in the repository and the footer.
title: Anchored Gradient Descent, a Companion
author: the pagd contributors, independently of the note's authors
copyright: "2026"
only_build_toc_files: true
execute:
  execute_notebooks: "off"
  stderr_output: error
bibtex_bibfiles: [book/references.bib]
repository:
  path_to_book: book
  branch: main
launch_buttons:
  notebook_interface: jupyterlab
html:
  home_page_in_navbar: true
latex: # the design of the pages is in book/paper.tex
  latex_engine: xelatex
  latex_documents:
    targetname: book.tex
  use_jupyterbook_latex: false
sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.githubpages # writes .nojekyll, or GitHub Pages would hide _static
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
    - pagd._pipeline.html.extension
    - pagd._pipeline.pdf.paper
  recursive_update: true
  config:
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [explore.js]
    html_theme_options:
      navbar_persistent: [] # the sidebar has the search button already
    autodoc_typehints: none
    autodoc_member_order: bysource
    bibtex_default_style: alpha
    html_show_copyright: false
    myst_dmath_double_inline: true # else $$ within a paragraph leaves stray dollars
    nb_merge_streams: true
    nb_render_markdown_format: myst # else a cell's Markdown output has no formulas or tables
    nb_mime_priority_overrides: [[latex, text/html, 0]] # the tables
    latex_elements: { figure_align: "!ht" } # in its place if it fits, or else atop the next page
