"""After any sequence of edits, the site is that of a forced build of a new copy."""

import os
import random
import shutil

from tiny_book import edit_keeping_the_date, list_pages, snapshot, write_chapter

from navbook.builder import build

CODE = """import ctypes, os
import helper
from myst_nb import glue
try:
    import extra
except ImportError:
    extra = None
unseen = ctypes.CDLL(None)  # a compiled library, which reads behind Python's back
table, handle = ctypes.create_string_buffer(99), unseen.open(b"../data/table.txt", 0)
unseen.read(handle, table, 98)
found = [bool(extra), os.path.exists("../data/mine.csv"), os.path.exists("notes.md")]
glue("answer", f"{helper.VALUE} {table.value} {found} {os.getenv('MINE')} code-0")
with open("saved.txt", "w") as file:
    file.write(str(os.getpid()))"""
PAGE = """# Other

Equation {eq}`eq-b` of [](tiny.ipynb) gives {glue}`tiny.ipynb::answer`.

{download}`../data/offer.txt`
"""
EDITS = {  # a file, and two texts to swap in it; with none, it comes and goes
    "code": ("book/tiny.ipynb", "code-0", "code-1"),
    "title and numbering": ("book/tiny.ipynb", "# Tiny", "# Wee\\n\\n$$a$$ (eq-a)"),
    "imported code": ("book/helper.py", "12345", "54321"),
    "data": ("data/table.txt", "first", "later"),
    "download": ("book/other.md", "{download}`../data/offer.txt`", "Withdrawn."),
    "style": ("_static/custom.css", "red", "tan"),
    "logo": ("logo.svg", "10", "20"),
    "settings": ("_config.yml", "When to Reorient", "Another title"),
    "contents": ("_toc.yml", "- file: book/last\n", "# no last page\n"),
    "new data": ("data/mine.csv",),
    "new module": ("book/extra.py",),
    "new page": ("book/notes.md",),
}


def apply(book, name, *texts):
    file = book / name
    if not texts:
        file.unlink() if file.exists() else file.touch()
    else:
        is_first = texts[0] in file.read_text(encoding="utf-8")
        edit_keeping_the_date(file, *texts[:: 1 if is_first else -1])


def contents_of(folder):
    return {file.relative_to(folder): content for file, content in snapshot(folder).items()}


def test_an_edited_book_builds_as_a_new_one_does(book, tmp_path):
    write_chapter(book, CODE, prose="# Tiny\n\n$$b$$ (eq-b)")
    list_pages(book, "other", "last")
    for name, text in {
        "book/other.md": PAGE,
        "book/last.md": "# Last",
        "data/table.txt": "first",
        "data/offer.txt": "on offer",
        "_static/custom.css": "p { color: red }",
        "logo.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="10"/>',
        "_config.yml": (book / "_config.yml").read_text(encoding="utf-8") + "logo: logo.svg\n",
    }.items():
        (book / name).parent.mkdir(exist_ok=True)
        (book / name).write_text(text, encoding="utf-8")
    site = book / "site"
    build.build_site(book, site)
    assert {"custom.css", "logo.svg", "offer.txt"} <= {file.name for file in snapshot(site)}

    chance = random.Random(os.environ.get("NAVBOOK_SEED", "0"))
    edits = [*EDITS, *chance.choices(list(EDITS), k=3)]
    chance.shuffle(edits)
    for step, edit in enumerate(edits, 1):
        apply(book, *EDITS[edit])
        new = tmp_path / f"new {step}"
        shutil.copytree(book, new, ignore=shutil.ignore_patterns("_build", "site"))
        if step % 5:  # Sphinx is slow, so most steps compare only what it would be given
            build.prepare(book, kept := tmp_path / f"kept {step}")
            build.prepare(new, forced := tmp_path / f"forced {step}", force=True)
        else:
            build.build_site(book, kept := site)
            build.build_site(new, forced := new / "site", force=True)
        kept, forced = contents_of(kept), contents_of(forced)
        assert not {str(name) for name, _ in kept.items() ^ forced.items()}, edits[:step]
