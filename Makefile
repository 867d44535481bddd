PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
ONLY := $(foreach name,$(CHAPTER),--chapter "$(name)")
AFRESH := $(if $(FORCE),--force)
# Most modules are never imported, and Python compiles the rest when they first are. It must be
# free to keep the result, or every process would spend seconds on that again.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/python -m pip install --quiet --no-compile
LOCK := uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet
PYODIDE := 314.0.8

.PHONY: book read test refresh lab pdf bench lint test-site test-wheel test-extras vary mutate requirements

book: $(READY)
	$(BIN)/python -m navbook build . $(ONLY) $(AFRESH)

read: $(READY)
	$(BIN)/python -m navbook read .

test: $(READY)
	$(if $(CHAPTER),,$(BIN)/python -m pytest -n auto --maxprocesses 8 --dist loadfile)
	$(BIN)/python -m navbook test . $(ONLY)

refresh: $(READY)
	$(BIN)/python -m navbook refresh . $(ONLY)

lab: .venv/.lab
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m jupyterlab book/index.ipynb

pdf: $(READY)
	$(BIN)/python -m navbook pdf . $(AFRESH)

bench: $(READY)
	$(BIN)/python -m benchmarks $(BENCH)

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy

test-site: .venv/.browser _build/pyodide-$(PYODIDE) book
	$(BIN)/python -m pytest tests/site

test-wheel: .venv/.extras
	$(BIN)/python -m pytest tests/wheel

test-extras: .venv/.extras
	$(BIN)/python -m pytest tests/extras

vary: $(READY)
	$(BIN)/python tests/vary.py $(CHAPTER) $(if $(SAMPLE),--sample $(SAMPLE))

mutate: $(READY)
	$(BIN)/python tests/mutate.py

requirements:
	$(LOCK) --all-extras -o constraints.txt
	$(LOCK) --extra test --constraint constraints.txt -o requirements.txt

# requirements.txt lists every dependency, so pip need not spend time in looking for more.
$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: set PYTHON" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(INSTALL) --no-deps -r requirements.txt
	$(INSTALL) --no-deps -e .
	touch $@

# The site's tests answer a page's requests for Pyodide from its npm package.
_build/pyodide-%:
	mkdir -p $@.part
	cd $@.part && npm pack --silent pyodide@$* && tar -xzf pyodide-$*.tgz
	mv $@.part/package $@
	rm -r $@.part

# A group of tools is installed when a target first needs it.
.venv/.lab .venv/.lint .venv/.browser .venv/.extras: .venv/.%: $(READY) constraints.txt
	$(INSTALL) --constraint constraints.txt -e ".[$*]"
	touch $@
