# Every target needs only Python 3.11 or later and make; `pdf` also needs TeX.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PACKAGES := checks epimodels derivations epiverify
AUDITED ?= papers examples/manuscript.toml examples/cholera.toml

.PHONY: verify test thorough lint audit bench pdf wheel clean

verify: $(READY)
	@$(BIN)/epiverify verify --brief --out build

test: $(READY)
	$(BIN)/pytest -n auto --dist worksteal $(ARGS)

thorough: $(READY)
	HYPOTHESIS_PROFILE=thorough $(BIN)/pytest -n auto --dist worksteal $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

audit: $(READY)
	$(BIN)/python -m epiverify.audit $(ARGS) $(AUDITED)

bench: $(READY) .venv-peers/.ready
	@$(BIN)/python -m compileall -q $(PACKAGES) # as pip has done for the peers
	$(BIN)/python -m benchmarks --peers .venv-peers/bin/python $(ARGS)

pdf: verify
	$(BIN)/python -m epiverify.reports.pdf build

wheel: $(READY)
	$(BIN)/python -m build --wheel

clean:
	rm -rf build dist

$(READY): pyproject.toml requirements-dev.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "epiverify needs Python 3.11 or later; try make PYTHON=python3.11")'
	@echo "Installing into .venv; this is done once." >&2
	@$(PYTHON) -m venv .venv
	@$(BIN)/pip install --quiet --disable-pip-version-check -c requirements-dev.txt -e '.[test,dev]'
	@$(BIN)/python -m compileall -q $(PACKAGES)
	@touch $@

.venv-peers/.ready: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --disable-pip-version-check -r benchmarks/peers.txt
	@touch $@
