"""A Sphinx extension that lets the reader edit and run one page, through Pyodide in a worker."""

import hashlib
import io
import json
import zipfile
from importlib import metadata
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

PAGE = "book/brief"
PYODIDE_VERSION = "314.0.8"  # the Makefile fetches the same one for the tests
PYODIDE_MEGABYTES = 14
PYODIDE_ADDRESS = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE_VERSION}/full/"
_HERE = Path(__file__).parent


def _python_files() -> dict[str, Path]:
    """What the worker imports, by its name in the archive, and the libraries' licences."""
    files = {f"in_worker/{x.name}": x for x in (_HERE / "in_worker").glob("*.py")}
    for library in ("sympy", "mpmath"):
        for file in metadata.files(library) or []:
            is_code = file.parts[0] == library and file.suffix == ".py"
            if (is_code and "tests" not in file.parts) or file.name == "LICENSE":
                files[file.as_posix()] = Path(file.locate())
    return files


def _archive() -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, file in sorted(_python_files().items()):
            # A bare ZipInfo has a fixed date, so that two builds give the same bytes.
            archive.writestr(zipfile.ZipInfo(name), file.read_bytes(), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _publish(app: Sphinx, name: str, content: bytes) -> str:
    """Write a file into the site. Its address changes with it, so no browser keeps an old one."""
    file = Path(app.outdir, "_static", name)
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content)
    return f"{name}?v={hashlib.sha256(content).hexdigest()[:8]}"


def _equip(app: Sphinx, page: str, *_: Any) -> None:
    if page != PAGE:
        return
    static = {x.name: _publish(app, x.name, x.read_bytes()) for x in _HERE.glob("static/run-*")}
    archive = _archive()
    settings = {
        "worker": static["run-worker.js"],
        "archive": _publish(app, "run-python.zip", archive),
        "archiveMegabytes": round(len(archive) / 1e6),
        "runtime": PYODIDE_ADDRESS,
        "runtimeVersion": PYODIDE_VERSION,
        "runtimeMegabytes": PYODIDE_MEGABYTES,
    }
    app.add_css_file("run-page.css", priority=900)
    # Before navbook-page.js, which rewrites the listings that these make editable.
    app.add_js_file("run-plot.js", priority=400, defer="defer")
    attributes: dict[str, Any] = {"defer": "defer", "data-settings": json.dumps(settings)}
    app.add_js_file("run-page.js", priority=400, **attributes)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", _equip)
    return {"parallel_read_safe": True}
