title: Learning with Delayed Feedback
author: the delaylearn contributors
copyright: "2026"

# Set the URL, such as https://github.com/OWNER/NAME, to turn on the Colab and Binder buttons.
# Downloaded notebooks then install the package from there, and link to the site on GitHub Pages.
repository:
  url: ""
  branch: main

only_build_toc_files: true
# Sphinx walks every folder that is not excluded, and .venv and javascript are large.
exclude_patterns: [book/assignments, ".*", javascript]

# tools.book.site.extension runs the cells, several pages at a time, before Sphinx reads them.
execute:
  execute_notebooks: "off"
  # These start first, so that no core is left alone with a slow page at the end.
  slow_pages: [09-laboratory, 10-lower-bound, 13-flights, 12-policy-optimisation, 11-doubling-skipping]

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

latex:
  use_jupyterbook_latex: false

sphinx:
  local_extensions:
    tools.book.site.extension: .
  recursive_update: false
  config:
    # In full, to leave out sphinx_thebe, whose script throws on every page.
    extensions:
      - myst_nb
      - jupyter_book
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_proof
      - sphinx_togglebutton
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinxcontrib.bibtex
      - tools.book.site.appendices
      - tools.book.site.coding
      - tools.book.site.docstrings
      - tools.book.site.extension
      - tools.book.site.formulas
      - tools.book.site.questions
      - tools.book.slides.build
      - tools.course.downloads
    include_patterns: ["book/**"]
    nitpicky: true
    language: en
    nb_merge_streams: true
    nb_code_prompt_show: Show the {type}
    nb_code_prompt_hide: Hide the {type}
    # The docstrings give shapes in words, which say more than the annotations.
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_custom_sections: [Returns, [Attributes, params_style]]
    default_role: literal
    toc_object_entries_show_parents: hide
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    html_copy_source: false
    html_static_path: [book/_static]
    html_css_files: [book.css, boxes.css, cells.css, formulas.css, previews.css, print.css]
    html_js_files: [[previews.js, {defer: defer}], [scrolling.js, {defer: defer}], [drawers.js, {defer: defer}]]
    html_math_renderer: katex
    html_theme_options:
      search_bar_text: Search this book
      home_page_in_toc: true
      use_download_button: false
      use_fullscreen_button: false
      navigation_with_keys: false
      navbar_persistent: []  # The sidebar has the search button.
