"""Find a book's source and its chapters."""

import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from navbook import BookError

CACHE = "_build/cache"
_Choice = str | Sequence[str] | None
_PARTS = ("_config.yml", "_toc.yml", "book")


def shipped_book() -> Path:
    """The book inside the installed package or, in a checkout, the checkout itself."""
    package = Path(__file__).parent
    return package / "_book" if (package / "_book").is_dir() else package.parent


def copy_book(destination: Path) -> None:
    """Write an editable copy of the shipped book into a new or empty folder."""
    if destination.exists() and (not destination.is_dir() or any(destination.iterdir())):
        raise BookError(f"{destination} already exists and is not empty; name a new folder")
    source = shipped_book()
    for part in _PARTS:
        for file in [source / part, *(source / part).rglob("*")]:
            name = file.relative_to(source)
            if file.is_file() and not {".ipynb_checkpoints", "__pycache__"} & set(name.parts):
                (destination / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, destination / name)  # not its mode: that may be read-only


def _listed(node: Any) -> Iterator[str]:
    if isinstance(node, dict):
        if "glob" in node:
            raise BookError("_toc.yml must list each chapter by name; glob is not supported")
        yield from (str(node[key]) for key in ("root", "file") if key in node)
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _listed(child)


def pages(source: Path) -> list[str]:
    """Every page in reading order, as a path from `source` with no suffix."""
    import yaml  # not above: `navbook fit` would wait for it

    try:
        contents = yaml.safe_load((source / "_toc.yml").read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        raise BookError(f"{source} has no _toc.yml; `navbook copy DIR` makes a book") from None
    except yaml.YAMLError as error:
        raise BookError(f"cannot read _toc.yml: {error}") from None
    names = [name.removesuffix(".ipynb").removesuffix(".md") for name in _listed(contents)]
    for name in names:
        if not any((source / f"{name}{suffix}").is_file() for suffix in (".ipynb", ".md")):
            raise BookError(f"_toc.yml lists {name}, but there is no such .ipynb or .md file")
    return names


def file_of(source: Path, name: str) -> Path:
    """The file of the page called `name`."""
    notebook = source / f"{name}.ipynb"
    return notebook if notebook.is_file() else source / f"{name}.md"


def _has_code(file: Path) -> bool:
    """Whether it is a notebook, or Markdown whose front matter says that it is one."""
    if file.suffix == ".ipynb":
        return True
    text = file.read_text(encoding="utf-8-sig", errors="replace")
    if not text.startswith("---"):
        return False
    from myst_nb.core.read import is_myst_markdown_notebook  # slow to import

    return is_myst_markdown_notebook(text)


def _chosen_names(only: _Choice) -> list[str]:
    """The bare names, such as ``stationary``, of the pages that `only` asks for."""
    return [Path(name).stem for name in ([only] if isinstance(only, str) else only or [])]


def chapters(source: Path, only: _Choice = None) -> list[str]:
    """The pages that have code to execute, or `only` those of one name or of several."""
    names = [name for name in pages(source) if _has_code(file_of(source, name))]
    if not names:
        raise BookError(f"{source / '_toc.yml'} lists no notebook")
    if only is None:
        return names
    known, wanted = [Path(name).name for name in names], _chosen_names(only)
    for name in wanted:
        if name not in known:
            raise BookError(f"chapter must be one of {', '.join(known)}; got {name!r}")
    return [name for name in names if Path(name).name in wanted]
