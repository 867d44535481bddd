"""A wheel, installed into a new environment outside the checkout. Run `make test-wheel`."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd

from sim.films import Animal, film

ROOT = Path(__file__).parents[2]
SHIPPED = ("derivations", "navbook", "sim", "book", "_config.yml", "_toc.yml")


def test_an_installed_wheel_builds_the_book(tmp_path):
    def run(*command):
        return subprocess.run(
            command, cwd=home, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    def installed_files():
        files = (tmp_path / "env/lib").rglob("*")
        return {
            x: x.stat().st_mtime_ns for x in files if x.is_file() and "__pycache__" not in x.parts
        }

    home = tmp_path / "dossier de Zoé"
    home.mkdir()
    run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)  # by way of an sdist
    run(sys.executable, "-m", "venv", tmp_path / "env")
    (wheel,) = tmp_path.glob("*.whl")
    # With the same files as the checkout, whose book has been executed, one chapter is enough.
    tracked = subprocess.check_output(["git", "ls-files", *SHIPPED], cwd=ROOT, text=True)
    with zipfile.ZipFile(wheel) as archive:
        for name in tracked.splitlines():
            inside = name if name.startswith(SHIPPED[:3]) else f"navbook/_book/{name}"
            assert archive.read(inside) == (ROOT / name).read_bytes(), name
    run(
        tmp_path / "env/bin/pip",
        "install",
        "--quiet",
        "--constraint",
        ROOT / "requirements.txt",
        wheel,
    )
    navbook, before = tmp_path / "env/bin/navbook", installed_files()

    assert run(navbook, "--version").startswith("navbook ")
    assert "copy" in run(navbook, "--help")
    assert "book/model" in run(navbook, "build", "--out", "le site", "--chapter", "model")
    assert (home / "le site/index.html").is_file()
    assert "confirmed" in (home / "le site/book/ledger.html").read_text(encoding="utf-8")

    run(navbook, "copy", "ma copie")
    assert "passed" in run(navbook, "test", "ma copie", "--chapter", "model")
    flies = json.loads(run(navbook, "fit", "--example", "flies", "--json"))
    assert 14 < flies["speed"]["value"] < 20 and flies["stops"] > 0
    assert "threshold" in run(navbook, "fit", "--example", "--out", "le rapport.html")
    assert (home / "le rapport.html").is_file()
    with pd.ExcelWriter(home / "les pistes.xlsx") as book:
        for seed, (sheet, rate) in enumerate({"lisse": 0.03, "rugueux": 0.12}.items()):
            shot = film(Animal(diffusivity=rate), tracks=8, fps=10, seed=seed)
            pd.DataFrame(shot.table).to_excel(book, sheet_name=sheet, index=False)
    outputs = ["--out", "le rapport.html", "--stops", "arrêts.csv", "--per-track", "pistes.csv"]
    found = json.loads(run(navbook, "fit", "les pistes.xlsx", "--by", "sheet", "--json", *outputs))
    assert found["trend"]["high"] < -0.5
    assert len(pd.read_csv(home / "pistes.csv")) == 16 < len(pd.read_csv(home / "arrêts.csv"))
    assert installed_files() == before
