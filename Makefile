# Every target installs what it needs. System packages come from apt, through sudo unless you are root.
PYTHON ?= /usr/bin/python3
ENGINE := .venv
QGIS := .venv-qgis
SOURCE := __init__.py __main__.py planning plugin scripts solvers

.PHONY: demo test lint test-engine test-qgis benchmark

demo: $(ENGINE)/.ready
	$(ENGINE)/bin/tabuleiro demo $(TOOL) --out demo

# One closing line counts the tests of both environments.
test: lint $(QGIS)/.ready
	@mkdir -p build && rm -f build/*.xml
	@status=0; $(MAKE) --no-print-directory -k test-engine test-qgis || status=1; \
	$(ENGINE)/bin/python scripts/count_tests.py build/engine.xml build/qgis.xml && exit $$status

# mypy must reach the checkout under the package's name.
lint: $(ENGINE)/.dev
	$(ENGINE)/bin/ruff check .
	$(ENGINE)/bin/ruff format --check .
	@mkdir -p build/typed && ln -sfn ../.. build/typed/tabuleiro
	cd build/typed && $(abspath $(ENGINE))/bin/mypy --config-file tabuleiro/pyproject.toml $(addprefix tabuleiro/,$(SOURCE))

test-engine: $(ENGINE)/.dev
	$(ENGINE)/bin/pytest -q -n 2 --ignore tests/plugin --junitxml build/engine.xml

test-qgis: $(ENGINE)/.ready $(QGIS)/.ready
	QT_QPA_PLATFORM=offscreen $(QGIS)/bin/pytest -q tests/plugin --junitxml build/qgis.xml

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
	sh scripts/need_packages.sh qgis python3-qgis qgis-providers python3-venv xvfb xauth fonts-dejavu-core
	/usr/bin/python3 -m venv --system-site-packages $(QGIS)
	$(QGIS)/bin/pip install --quiet pytest pytest-qgis
	@touch $@
