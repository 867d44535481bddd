"""Typeset the LaTeX that Sphinx wrote, and refuse a PDF that loses text."""

import re
import shutil
import subprocess
from pathlib import Path

from navbook import BookError

PDF_NAME = "navbook.pdf"
_WIDEST_OVERHANG = 10  # points that a line may stick out into the PDF's margin
_TEX_PACKAGES = (
    "latexmk texlive-xetex texlive-latex-extra texlive-fonts-recommended fonts-freefont-otf"
)


def require_tex() -> None:
    if missing := [tool for tool in ("latexmk", "xelatex") if not shutil.which(tool)]:
        raise BookError(
            f"the PDF needs {' and '.join(missing)}. Install TeX Live or MacTeX; on Debian or "
            f"Ubuntu:\n  sudo apt-get install {_TEX_PACKAGES}"
        )


def typeset(folder: Path) -> Path:
    print("Typesetting", flush=True)
    tex = folder / Path(PDF_NAME).with_suffix(".tex")
    command = f"latexmk -norc -xelatex -interaction=nonstopmode -halt-on-error {tex.name}".split()
    result = subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL)
    log_file = tex.with_suffix(".log")
    log = (log_file.read_bytes() if log_file.exists() else result.stderr).decode(errors="replace")
    if result.returncode:
        cause = log[max(log.find("\n!"), 0) :][:1500]
        raise BookError(f"TeX failed. It needs these Debian packages: {_TEX_PACKAGES}\n{cause}")
    lines = tex.read_text(encoding="utf-8").splitlines()
    overfull = re.findall(r"Overfull \\hbox \(([\d.]+)pt too wide\).*?lines? (\d+)", log)
    faults = [
        f"{width} pt too wide near: {' '.join(lines[max(int(line) - 3, 0) : int(line) + 1])[:300]}"
        for width, line in overfull
        if float(width) > _WIDEST_OVERHANG
    ] + sorted(set(re.findall(r"Missing character: .*", log)))
    if faults:
        raise BookError("the PDF would lose or clip text:\n  " + "\n  ".join(faults))
    return folder / PDF_NAME
