PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
ONLY := $(if $(CHAPTER),--chapter "$(CHAPTER)")

.PHONY: book test refresh lab pdf bench lint test-site test-wheel mutate requirements

book: $(READY)
	$(BIN)/python -m navbook build . $(ONLY)

test: $(READY)
	$(if $(CHAPTER),,$(BIN)/python -m pytest -n auto --maxprocesses 8 --dist loadfile)
	$(BIN)/python -m navbook test . $(ONLY)

refresh: $(READY)
	$(BIN)/python -m navbook refresh . $(ONLY)

lab: $(READY)
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m jupyterlab book/index.ipynb

pdf: $(READY)
	$(BIN)/python -m navbook pdf .

bench: $(READY)
	$(BIN)/python -m benchmarks.compare

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy

test-site: book
	$(BIN)/python -m pytest tests/site

test-wheel: $(READY)
	$(BIN)/python -m pytest tests/wheel

mutate: $(READY)
	$(BIN)/python tests/mutate.py

requirements:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o requirements.txt

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: set PYTHON" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps -e .
	touch $@
