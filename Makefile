# Every target installs what it needs. System packages come from apt, through sudo unless you are root.
APT := $(shell command -v apt-get)
PYTHON ?= $(if $(APT),/usr/bin/python3,python3)
TRIXIE ?= /var/tmp/tabuleiro-trixie
FORGE ?= /var/tmp/tabuleiro-qgis-3.44
WINDOWS ?= /var/tmp/tabuleiro-windows
ENGINE := .venv
QGIS := .venv-qgis
LOWEST := .venv-lowest
WHEELS := build/wheels
SOURCE := __init__.py __main__.py old_paths.py planning plugin scripts solvers
BABEL := build/babel
UV := build/uv
COMPILED_TEXTS := $(patsubst %.po,%.mo,$(wildcard resources/translations/*/LC_MESSAGES/*.po))
LOCKS := $(wildcard resources/locks/*.txt)
NEED_VENV := $(PYTHON) -c "import ensurepip" 2>/dev/null || sh scripts/need_packages.sh python3 python3-venv

# The lock that set-up would install for this Python, or the ranges where there is none.
SYSTEM = $(shell $(PYTHON) -c "import os, sys; print(sys.platform, os.uname().machine, sep='-')")
VERSION = $(shell $(PYTHON) -c "import sys; print(*sys.version_info[:2], sep='.')")
LIBRARIES = $(or $(wildcard resources/locks/$(SYSTEM)-$(VERSION).txt),requirements.txt)

ENGINE_TESTS := tests --ignore tests/plugin --ignore tests/without_qgis --ignore tests/test_packaging.py
PLUGIN_TESTS := tests/plugin --ignore tests/plugin/test_desktop_install.py
QUICK_TESTS := tests/test_layout.py tests/test_old_paths.py tests/test_translations.py tests/test_locks.py \
	tests/solvers/test_contract.py tests/planning/test_command_line.py tests/planning/test_results.py
# What differs most on Windows: paths, files in use, set-up and the engine's process. Only the police search compiles.
WINDOWS_QUICK_TESTS := tests/test_locks.py tests/solvers/test_highs.py tests/planning/test_windows_faults.py \
	tests/planning/test_osm_file.py tests/planning/test_tables.py tests/without_qgis/test_set_up.py
TEST_TOOLS := babel hypothesis pytest xlwt
SUITES := engine qt6 $(if $(APT),qgis)
FOR_WINDOWS := --quiet --only-binary :all: --platform win_amd64 --python-version 3.12
WINDOWS_LOCK := resources/locks/windows-amd64-3.12.txt
WINDOWS_PACKAGES := $(WINDOWS)/prefix/drive_c/Python312/Lib/site-packages

.PHONY: demo docs fuzz screenshots translations zip wheels kernels lock lint scan benchmark test test-quick test-engine test-qt6 test-qgis \
	test-install test-qgis-3.40 test-qgis-3.44 test-windows test-windows-quick test-lowest

demo: $(ENGINE)/.ready $(COMPILED_TEXTS)
	$(ENGINE)/bin/tabuleiro demo $(TOOL) --out demo

translations: $(ENGINE)/.dev
	$(ENGINE)/bin/python scripts/translations.py

docs: $(ENGINE)/.dev
	$(ENGINE)/bin/python scripts/options_page.py
	$(ENGINE)/bin/mkdocs build

screenshots: $(ENGINE)/.dev $(QGIS)/.ready
	$(ENGINE)/bin/python scripts/screenshots.py

zip: $(COMPILED_TEXTS)
	@$(PYTHON) -c "" 2>/dev/null || sh scripts/need_packages.sh python3
	@$(PYTHON) scripts/build_zip.py dist

wheels: $(WHEELS)/.ready

# Each tool's search is compiled once here, or else every process of the tests would compile it at the same time.
kernels: $(ENGINE)/.ready
	@$(ENGINE)/bin/python -P -c "from tabuleiro.planning.catalogue import TOOLS; print(*TOOLS)" | xargs -n 1 -P 2 \
		$(ENGINE)/bin/python -P -c "import sys, tabuleiro.planning.entry.warming as w; w.compile_tool(sys.argv[1])"

# Locked versions stay as they are, unless UPGRADE=1 is given.
lock: $(UV)/.ready
	$(UV)/bin/python scripts/lock.py $(if $(UPGRADE),--upgrade)

# The suites run side by side, and one closing line counts them all.
test: lint scan wheels kernels $(if $(APT),$(QGIS)/.ready)
	@rm -f $(SUITES:%=build/%.xml)
	@status=0; $(MAKE) --no-print-directory --keep-going --jobs 2 --output-sync $(SUITES:%=test-%) || status=1; \
	$(if $(APT),,echo "Left out: tests/plugin, which needs QGIS from apt. make test-qgis-3.44 runs it without.";) \
	$(ENGINE)/bin/python scripts/count_tests.py $(SUITES:%=build/%.xml) && exit $$status

# mypy must reach the checkout under the package's name. flake8-qgis finds what Qt 6 has dropped; its rule 402 asks
# for field types that QGIS 3.22 lacks.
lint: $(ENGINE)/.dev
	$(ENGINE)/bin/ruff check .
	$(ENGINE)/bin/ruff format --check .
	$(ENGINE)/bin/flake8 --select QGS101,QGS102,QGS103,QGS104,QGS107,QGS4 --extend-ignore QGS402 plugin
	$(ENGINE)/bin/python scripts/options_page.py --check
	$(ENGINE)/bin/mkdocs build
	@mkdir -p build/typed && ln -sfn ../.. build/typed/tabuleiro
	cd build/typed && ../../$(ENGINE)/bin/mypy --explicit-package-bases --config-file tabuleiro/pyproject.toml \
		$(addprefix tabuleiro/,$(SOURCE))

# The QGIS plugin site blocks a ZIP on any finding of Bandit.
scan: $(ENGINE)/.dev
	@rm -rf build/scan
	$(PYTHON) -m zipfile --extract "$$($(PYTHON) scripts/build_zip.py dist)" build/scan
	$(ENGINE)/bin/bandit --quiet --recursive build/scan

test-quick: $(ENGINE)/.dev
	$(ENGINE)/bin/pytest -q -n 2 --dist worksteal $(QUICK_TESTS)

test-engine: $(ENGINE)/.dev wheels
	$(ENGINE)/bin/pytest -q -n 2 --dist worksteal $(or $(ONLY),$(ENGINE_TESTS)) --junitxml build/engine.xml

test-qt6: $(ENGINE)/.dev
	$(ENGINE)/bin/pytest -q tests/without_qgis/test_widgets.py --junitxml build/qt6.xml

test-qgis: $(ENGINE)/.ready $(QGIS)/.ready wheels
	QT_QPA_PLATFORM=offscreen $(QGIS)/bin/pytest -q $(or $(ONLY),$(PLUGIN_TESTS)) --junitxml build/qgis.xml

# Each of these installs every library again and compiles from nothing, which would make `test` minutes longer.
test-install: $(ENGINE)/.dev wheels $(if $(APT),$(QGIS)/.ready)
	$(ENGINE)/bin/pytest -q tests/test_packaging.py
	$(if $(APT),QT_QPA_PLATFORM=offscreen $(QGIS)/bin/pytest -q tests/plugin/test_desktop_install.py)

test-qgis-3.40:
	sh scripts/in_trixie.sh "$(TRIXIE)" make test-qgis ONLY="$(or $(ONLY),tests/plugin)"

test-qgis-3.44: $(FORGE)/.ready $(FORGE)/wheels/.ready $(ENGINE)/.ready
	QT_QPA_PLATFORM=offscreen TABULEIRO_TEST_WHEELS=$(FORGE)/wheels micromamba run --prefix $(FORGE)/qgis \
		$(FORGE)/venv/bin/pytest -q $(or $(ONLY),tests/plugin)

test-windows: $(WINDOWS)/.ready $(WINDOWS)/wheels/.ready
	bash scripts/in_wine.sh $(WINDOWS) -m pytest -q \
		$(or $(ONLY),tests --ignore tests/plugin --ignore tests/without_qgis/test_widgets.py)

test-windows-quick:
	@$(MAKE) --no-print-directory test-windows ONLY="$(WINDOWS_QUICK_TESTS)"

test-lowest: $(LOWEST)/.ready
	TABULEIRO_TEST_LOWEST=1 $(LOWEST)/bin/pytest -q $(or $(ONLY),$(ENGINE_TESTS))

# ONLY names a parser of tests/support/fuzzing.py. An input that breaks it is saved in build/.
fuzz: $(ENGINE)/.fuzz
	@mkdir -p build
	$(ENGINE)/bin/python -P tests/support/fuzzing.py $(or $(ONLY),table) 300

benchmark: $(ENGINE)/.bench
	$(ENGINE)/bin/python benchmarks/run.py --data "$(DATA)" $(ONLY)

$(ENGINE)/.ready: requirements.txt pyproject.toml $(LOCKS)
	@$(NEED_VENV)
	$(PYTHON) -m venv $(ENGINE)
	$(ENGINE)/bin/pip install --quiet -r $(LIBRARIES)
	$(ENGINE)/bin/pip install --quiet --editable .
	@touch $@

$(ENGINE)/.dev $(ENGINE)/.bench $(ENGINE)/.fuzz: $(ENGINE)/.ready
	$(ENGINE)/bin/pip install --quiet --editable ".[$(subst .,,$(@F))]"
	@touch $@

$(LOWEST)/.ready: requirements.txt pyproject.toml | $(UV)/.ready
	$(UV)/bin/uv venv --quiet --clear --python $(UV)/bin/python $(LOWEST)
	$(UV)/bin/uv pip install --quiet --system-certs --python $(LOWEST) --only-binary :all: \
		--resolution lowest-direct -r requirements.txt
	$(UV)/bin/uv pip install --quiet --system-certs --python $(LOWEST) $(TEST_TOOLS)
	@touch $@

$(UV)/.ready: resources/locks/uv.txt
	@$(NEED_VENV)
	$(PYTHON) -m venv $(UV)
	$(UV)/bin/pip install --quiet -r $<
	@touch $@

# The compiled texts are committed too, since QGIS loads a clone with no build. Babel alone is installed for them.
%.mo: %.po
	@$(NEED_VENV)
	@test -x $(BABEL)/bin/pybabel || { $(PYTHON) -m venv $(BABEL) && $(BABEL)/bin/pip install --quiet babel; }
	@$(BABEL)/bin/python scripts/translations.py --compile

$(QGIS)/.ready:
	sh scripts/need_packages.sh qgis python3-qgis qgis-providers python3-venv xvfb xauth fonts-dejavu-core git
	/usr/bin/python3 -m venv --system-site-packages $(QGIS)
	$(QGIS)/bin/pip install --quiet pytest pytest-qgis
	@touch $@

# For a set-up with no internet, and for the tests that install. pip serves a Python that has none of its own.
$(WHEELS)/.ready: requirements.txt $(LOCKS) | $(ENGINE)/.ready
	@rm -rf $(WHEELS)
	$(ENGINE)/bin/pip download --quiet --only-binary :all: --dest $(WHEELS) -r $(LIBRARIES) -r resources/locks/uv.txt
	$(ENGINE)/bin/pip download --quiet --only-binary :all: --dest $(WHEELS) pip "setuptools>=77"
	@touch $@

$(FORGE)/.ready:
	sh scripts/conda_environment.sh $(FORGE)/qgis qgis=3.44 python=3.12 postgis
	@command -v xvfb-run >/dev/null || sh scripts/need_packages.sh xvfb xauth fonts-dejavu-core
	$(FORGE)/qgis/bin/python -m venv --clear --system-site-packages $(FORGE)/venv
	$(FORGE)/venv/bin/pip install --quiet --ignore-installed pytest pytest-qgis
	@touch $@

$(FORGE)/wheels/.ready: $(LOCKS) | $(FORGE)/.ready
	@rm -rf $(@D)
	$(FORGE)/venv/bin/pip download --quiet --dest $(@D) -r resources/locks/$(SYSTEM)-3.12.txt -r resources/locks/uv.txt
	$(FORGE)/venv/bin/pip download --quiet --dest $(@D) pip
	@touch $@

$(WINDOWS)/.ready:
	sh scripts/build_wine.sh $(WINDOWS)
	@touch $@

# pip reads the conditions of a requirement for the system that it runs on, so pytest's colorama is named.
$(WINDOWS)/wheels/.ready: $(WINDOWS_LOCK) pyproject.toml $(WINDOWS)/.ready | $(ENGINE)/.ready
	@rm -rf $(@D) $(WINDOWS_PACKAGES)
	$(ENGINE)/bin/pip download $(FOR_WINDOWS) --dest $(@D) -r $(WINDOWS_LOCK)
	$(ENGINE)/bin/pip install $(FOR_WINDOWS) --no-compile --target $(WINDOWS_PACKAGES) $(@D)/*.whl \
		$(TEST_TOOLS) colorama PyQt5
	@touch $@
