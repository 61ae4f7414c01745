PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint notebooks test-notebooks bench docs

demo: $(VENV)/has-core
	mkdir -p out
	$(BIN)/lbc chart examples/les_miserables.csv \
		--title "Who meets whom in Les Misérables" --axis-label co-occurrences \
		-o out/demo.png -o out/demo.html

test: $(VENV)/has-test
	$(BIN)/python -m pytest -n auto --dist worksteal

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

notebooks: $(VENV)/has-notebooks
	$(BIN)/jupyter lab notebooks

# Add NOTEBOOK_FLAGS=--inplace to store the new outputs.
test-notebooks: $(VENV)/has-dev
	$(BIN)/jupyter execute --timeout 600 $(NOTEBOOK_FLAGS) notebooks/*.ipynb

docs: $(VENV)/has-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . build/site

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable "$(if $(filter core,$*),.,.[$*])"
	touch $@
