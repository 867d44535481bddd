title: When to Reorient
author: the navbook contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, .git, "**.ipynb_checkpoints"]

# navbook.sphinxext executes the chapters: in parallel, with no time limit, and with a cache that
# sees edits to imported code. Jupyter Book's own execution would be a second run.
execute:
  execute_notebooks: "off"

bibtex_bibfiles: [book/references.bib]

html:
  favicon: book/_static/favicon.svg

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: navbook.tex

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
    - navbook.sphinxext
  config:
    navbook_colab_branch: colab # the workflow publishes the downloads there; see running.md
    include_patterns: ["book/**"]
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [code-switch.js]
    html_show_copyright: false
    html_context:
      default_mode: auto
    html_use_index: false
    html_theme_options:
      navbar_persistent: []
    nb_render_markdown_format: myst
    myst_heading_anchors: 3
    math_eqref_format: "({number})"
    bibtex_reference_style: author_year
    default_role: code
    autodoc_member_order: bysource
    autodoc_typehints: none
    toc_object_entries: false
    autodoc_inherit_docstrings: false
    add_module_names: false
    latex_toplevel_sectioning: chapter
    latex_use_xindy: false
    latex_domain_indices: false
    latex_elements:
      figure_align: H
      preamble: |
        \newenvironment{sphinxclasscheck}{\par\small}{\par}
        \renewcommand{\boxed}[1]{{\setlength{\fboxsep}{6pt}\fbox{$\displaystyle #1$}}}
        \fvset{fontsize=\footnotesize} % code is quieter than the mathematics above it
        \setlength{\tymin}{90pt} % or a column of sentences squeezes a column of names
      papersize: a4paper
      printindex: ""
      extraclassoptions: openany,oneside
      sphinxsetup: verbatimforcewraps=true
