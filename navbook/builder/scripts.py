"""The scripts and styles that pages load."""

from pathlib import Path
from typing import Any

EXPLORER_PAGE, EXPLORER_DATA = "book/explorer", "explorer-data.js"
STEER_PAGE = "book/steer"
GENERATED_SCRIPTS = {
    EXPLORER_PAGE: (EXPLORER_DATA, "navbook.explorer"),
    STEER_PAGE: ("steer-theory.js", "navbook.steer"),
}
"""For each interactive page, the script that a build computes for it, and the module that does."""
_PAGE_SCRIPTS = {
    EXPLORER_PAGE: ["explorer.js"],
    STEER_PAGE: ["steer-walker.js", "steer-drawing.js", "steer-controls.js"],
}


def _add_scripts(app: Any, name: str, *_: Any) -> None:
    if name in GENERATED_SCRIPTS:
        for script in (GENERATED_SCRIPTS[name][0], *_PAGE_SCRIPTS[name]):
            app.add_js_file(script, defer="defer")


def _drop_thebe(app: Any, name: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Jupyter Book always loads Thebe, which we do not use. It declares a constant twice."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes.get('body')}"
    ]


def _add_static(app: Any, config: Any) -> None:
    """What the markup of `form` needs comes with the package: a reader's copy may be older."""
    config.html_static_path = [*config.html_static_path, str(Path(__file__).parent / "static")]
    app.add_css_file("navbook.css", priority=900)
    app.add_js_file("navbook-page.js", defer="defer")
    app.add_js_file("navbook-slider.js", defer="defer")


def setup(app: Any) -> dict[str, Any]:
    app.connect("config-inited", _add_static)
    app.connect("html-page-context", _add_scripts)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True}
