"""Links to the repository, Binder and Colab appear where its address is known, and only there."""

import nbformat
import pytest
from tiny_book import list_pages, write_chapter

from navbook.builder.repository import Repository, find
from navbook.cli import main

ADDRESS = "https://github.com/example/beetles"


@pytest.fixture(autouse=True)
def outside_a_workflow(monkeypatch):
    for name in ("SERVER_URL", "REPOSITORY", "REF_NAME", "BASE_REF"):
        monkeypatch.delenv(f"GITHUB_{name}", raising=False)


def build(book, url):
    with (book / "_config.yml").open("a", encoding="utf-8") as config:
        config.write(f"\nrepository:\n  url: {url}\n")
    write_chapter(book, "import navbook")
    write_chapter(book, "import math", name="plain")
    list_pages(book, "plain")
    assert main(["build", str(book)]) == 0
    return book / "_build/html"


@pytest.mark.parametrize(
    "given, found",
    [
        (f"{{url: '{ADDRESS}.git'}}", Repository(ADDRESS, "main")),
        (f"{{url: '{ADDRESS}/', branch: trunk}}", Repository(ADDRESS, "trunk")),
        ("{url: 'https://name:secret@github.com/example/beetles'}", None),
        ("{url: 'file:///home/reader/beetles'}", None),
        ("", None),
    ],
)
def test_the_address_in_the_configuration(tmp_path, given, found):
    (tmp_path / "_config.yml").write_text(f"repository: {given}")
    assert find(tmp_path) == found


def test_a_workflow_gives_the_address_of_a_checkout_but_not_of_a_copy(tmp_path, monkeypatch):
    (tmp_path / "_config.yml").write_text("title: Tiny")
    monkeypatch.setenv("GITHUB_REPOSITORY", "example/beetles")
    monkeypatch.setenv("GITHUB_REF_NAME", "trunk")
    assert find(tmp_path) is None
    (tmp_path / "pyproject.toml").touch()
    assert find(tmp_path) == Repository(ADDRESS, "trunk")
    monkeypatch.delenv("GITHUB_REPOSITORY")
    assert find(tmp_path) is None


def test_with_an_address_there_are_buttons_and_a_download_installs_the_book(book):
    site = build(book, ADDRESS)
    page = (site / "book/tiny.html").read_text(encoding="utf-8")
    for link in (
        ADDRESS,
        "https://mybinder.org/v2/gh/example/beetles/main?urlpath=lab/tree/book/tiny.ipynb",
        "https://colab.research.google.com/github/example/beetles/blob/colab/book/tiny.ipynb",
    ):
        assert f'href="{link}"' in page
    download = nbformat.read(site / "_sources/book/tiny.ipynb", 4)
    nbformat.validate(download)
    _, installer, code = download.cells
    assert f"git+{ADDRESS}@main" in installer.source and code.source == "import navbook"
    assert "numba" in installer.source and "ipykernel" not in installer.source
    assert len(nbformat.read(site / "_sources/book/plain.ipynb", 4).cells) == 2
    assert ADDRESS not in (book / "book/tiny.ipynb").read_text(encoding="utf-8")


def test_a_local_path_gives_no_button_and_reaches_no_page(book, tmp_path):
    site = build(book, tmp_path / "private/clone")
    for file in [*site.rglob("*.html"), *site.rglob("*.ipynb")]:
        text = file.read_text(encoding="utf-8")
        assert not [
            x for x in ("private/clone", "mybinder", "colab.", "repository-button") if x in text
        ]
    assert not list(site.glob("_static/run-*"))  # nor has this book the page that runs
