# Every target installs what it needs. System packages come from apt, through sudo unless you are root.
PYTHON ?= /usr/bin/python3
TRIXIE ?= /var/tmp/tabuleiro-trixie
ENGINE := .venv
QGIS := .venv-qgis
WHEELS := build/wheels
SOURCE := __init__.py __main__.py planning plugin scripts solvers

.PHONY: demo zip wheels test lint scan test-engine test-qgis test-qgis-3.40 benchmark

demo: $(ENGINE)/.ready
	$(ENGINE)/bin/tabuleiro demo $(TOOL) --out demo

zip:
	@$(PYTHON) -c "" 2>/dev/null || sh scripts/need_packages.sh python3
	@$(PYTHON) scripts/build_zip.py dist

wheels: $(WHEELS)/.ready

# The tests of the two environments run side by side, and one closing line counts them all.
test: lint scan $(QGIS)/.ready wheels
	@rm -f build/*.xml
	@status=0; $(MAKE) --no-print-directory --keep-going --jobs 2 --output-sync test-engine test-qgis || status=1; \
	$(ENGINE)/bin/python scripts/count_tests.py build/engine.xml build/qgis.xml && exit $$status

# mypy must reach the checkout under the package's name.
lint: $(ENGINE)/.dev
	$(ENGINE)/bin/ruff check .
	$(ENGINE)/bin/ruff format --check .
	@mkdir -p build/typed && ln -sfn ../.. build/typed/tabuleiro
	cd build/typed && ../../$(ENGINE)/bin/mypy --explicit-package-bases --config-file tabuleiro/pyproject.toml \
		$(addprefix tabuleiro/,$(SOURCE))

# The QGIS plugin site blocks a ZIP on any finding of Bandit.
scan: $(ENGINE)/.dev
	@rm -rf build/scan
	$(PYTHON) -m zipfile --extract "$$($(PYTHON) scripts/build_zip.py dist)" build/scan
	$(ENGINE)/bin/bandit --quiet --recursive build/scan

test-engine: $(ENGINE)/.dev wheels
	$(ENGINE)/bin/pytest -q -n 2 --dist worksteal --ignore tests/plugin --junitxml build/engine.xml

test-qgis: $(ENGINE)/.ready $(QGIS)/.ready wheels
	QT_QPA_PLATFORM=offscreen $(QGIS)/bin/pytest -q $(or $(ONLY),tests/plugin) --junitxml build/qgis.xml

test-qgis-3.40:
	sh scripts/in_trixie.sh "$(TRIXIE)" make test-qgis ONLY="$(ONLY)"

benchmark: $(ENGINE)/.bench
	$(ENGINE)/bin/python benchmarks/run.py --data "$(DATA)" $(ONLY)

$(ENGINE)/.ready: requirements.txt pyproject.toml
	@$(PYTHON) -c "import ensurepip" 2>/dev/null || sh scripts/need_packages.sh python3 python3-venv
	$(PYTHON) -m venv $(ENGINE)
	$(ENGINE)/bin/pip install --quiet --editable .
	@touch $@

$(ENGINE)/.dev $(ENGINE)/.bench: $(ENGINE)/.ready
	$(ENGINE)/bin/pip install --quiet --editable ".[$(subst .,,$(@F))]"
	@touch $@

$(QGIS)/.ready:
	sh scripts/need_packages.sh qgis python3-qgis qgis-providers python3-venv xvfb xauth fonts-dejavu-core git
	/usr/bin/python3 -m venv --system-site-packages $(QGIS)
	$(QGIS)/bin/pip install --quiet pytest pytest-qgis
	@touch $@

# For a set-up with no internet, and for the tests that install. pip serves a Python that has none of its own.
$(WHEELS)/.ready: requirements.txt | $(ENGINE)/.ready
	@rm -rf $(WHEELS)
	$(ENGINE)/bin/pip download --quiet --only-binary :all: --dest $(WHEELS) -r requirements.txt pip "setuptools>=77"
	@touch $@
