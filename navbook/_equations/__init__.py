"""Equations as a person writes them.

A formula is laid out as a tree, either by `arrange` from a SymPy expression or by `form` from an
author's text. `layout` gives a tree both its LaTeX and its value, so what is shown is what is
proved.
"""
