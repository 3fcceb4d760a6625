VENV ?= .venv
PYTHON := $(VENV)/bin/python
TOOLS := .venv-lint/bin
export QT_QPA_PLATFORM ?= offscreen
# Many tests wait for a program of their own, so they share the cores. ARGS=-n0 runs them in turn.
PYTEST := -m pytest -n logical --maxprocesses 4 --dist worksteal

.PHONY: setup package demo test test-core-newest test-core-oldest test-qgis-344 test-qt6 lint translations bench bench-cancel study

setup:
	scripts/setup.sh $(VENV)

package:
	python3 scripts/package.py

# LOCALES="de fr" starts new languages.
translations:
	python3 scripts/translations.py $(LOCALES)

demo: setup package
	$(PYTHON) scripts/demo.py

test: setup
	$(PYTHON) $(PYTEST) $(ARGS)

test-core-newest: setup
	/usr/bin/python3 -m venv .venv-newest
	.venv-newest/bin/python -m pip install --quiet --upgrade --upgrade-strategy eager \
		numpy scipy shapely networkx geopandas matplotlib distributed threadpoolctl \
		'pytest>=8,<9' pytest-xdist
	.venv-newest/bin/python $(PYTEST) tests/core

PYTHON39 ?= python3.9
test-core-oldest:
	$(PYTHON39) -m venv .venv-oldest
	.venv-oldest/bin/python -m pip install --quiet 'numpy==1.20.*' 'scipy==1.5.*' \
		'shapely==1.8.*' 'networkx==2.5.*' threadpoolctl 'pytest>=8,<9'
	.venv-oldest/bin/python -m pytest tests/core

# conda-forge's QGIS has the newest NumPy, SciPy, Shapely and pandas, and needs no root.
QGIS344 ?= $(CURDIR)/.venv-qgis344
MAMBA ?= micromamba
$(QGIS344)/bin/qgis:
	$(MAMBA) create --yes --quiet --prefix $(QGIS344) --override-channels --channel conda-forge \
		qgis=3.44 numpy scipy shapely pandas networkx matplotlib-base pip

$(QGIS344)/requirements-dev.txt: requirements-dev.txt | $(QGIS344)/bin/qgis
	$(QGIS344)/bin/python -m pip install --quiet -r $<
	cp $< $@

# The environment would turn PROJ's network on, and tests download nothing.
test-qgis-344: $(QGIS344)/requirements-dev.txt
	$(MAMBA) run --prefix $(QGIS344) env PROJ_NETWORK=OFF python $(PYTEST) $(ARGS)

# Apart from the system's packages, so that nothing can fall back on PyQt5.
test-qt6: setup
	/usr/bin/python3 -m venv .venv-qt6
	.venv-qt6/bin/python -m pip install --quiet PyQt6 numpy scipy matplotlib 'pytest>=8,<9'
	.venv-qt6/bin/python -m pytest tests/qt6/smoke.py

$(TOOLS)/ruff: requirements-lint.txt | setup
	/usr/bin/python3 -m venv .venv-lint
	$(TOOLS)/python -m pip install --quiet -r requirements-lint.txt 'numpy<2.1'
	touch $@

# mypy, flake8 and Bandit read the unpacked ZIP: there the root is a package named lima.
lint: $(TOOLS)/ruff package
	$(TOOLS)/ruff check .
	$(TOOLS)/ruff format --check .
	$(TOOLS)/python tests/test_architecture.py
	rm -rf build/unpacked && python3 -m zipfile -e dist/lima-*.zip build/unpacked
	cd build/unpacked && ../../$(TOOLS)/mypy --config-file ../../pyproject.toml -p lima
	MYPYPATH=scripts:benchmarks $(TOOLS)/mypy --explicit-package-bases scripts benchmarks
	$(TOOLS)/flake8 --select QGS4 --extend-ignore QGS402 build/unpacked
	$(TOOLS)/bandit --quiet --recursive build/unpacked

bench: setup
	$(PYTHON) benchmarks/speed.py $(ARGS)

bench-cancel: setup
	$(PYTHON) benchmarks/cancel.py

study: setup
	set -e; for study in benchmarks/*_study.py; do echo "$$study"; $(PYTHON) "$$study" $(ARGS); done
