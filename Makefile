# Each target installs what it needs into .venv.
#   make run [PORT=8000]   serve the web app and the API
#   make test              run the tests, except the long ones
#   make test-long         run the long tests and those in a browser; CI runs both targets
#   make lint              run ruff, mypy and import-linter
#   make docs              regenerate the reference and the validation report
#   make benchmark         measure speed and memory
#   make campaign          run 2,000 operations while injecting faults, check every result, and fuzz the API at length

NEW_ENOUGH := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$name -c '$(NEW_ENOUGH)' 2>/dev/null && echo $$name && break; done)
PORT ?= 8000
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --only-binary numpy,scipy,numba,llvmlite
# It takes three or four workers to keep two cores busy, because many tests spend time waiting for a server.
# PYTHONDONTWRITEBYTECODE is cleared so that pytest can cache the test modules that it has compiled.
# OpenBLAS gets one thread, since its idle threads would spin on cores that other tests need.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --dist loadfile --no-loadscope-reorder

.PHONY: run test test-long compiled lint docs benchmark campaign

run: .venv/installed-run
	@exec $(BIN)/railcadence serve --demo --port $(PORT)

test: compiled
	$(PYTEST) --numprocesses 3 -m "not long"

test-long: compiled
	$(PYTEST) --numprocesses 4 -m long

# Compile the modules and the Numba kernels once, so that each process that the tests start need not.
compiled: .venv/installed-test
	$(BIN)/python -m compileall -q models scenarios store migrations workers service
	$(BIN)/railcadence compile

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-run
	$(BIN)/railcadence reference > docs/reference.md
	$(BIN)/railcadence validate --markdown > docs/validation.md
	$(BIN)/python -m service.manual.glossary > docs/glossary.md

benchmark: compiled
	@$(INSTALL) --constraint constraints.txt --requirement benchmarks/peers.txt
	$(BIN)/python -m benchmarks

campaign: .venv/installed-test
	$(BIN)/python -m tests.campaign
	FUZZING_EXAMPLES=15 $(PYTEST) --numprocesses 4 tests/service/test_openapi.py -k schemathesis

# Debian's Python comes without ensurepip, so fall back on the system's pip to install pip.
.venv/created:
	@test -n "$(PYTHON)" || { echo "railcadence needs Python 3.11 or newer. Name yours: make PYTHON=/path/to/python"; exit 1; }
	@$(PYTHON) -m venv .venv >/dev/null 2>&1 \
		|| { $(PYTHON) -m venv --without-pip .venv && $(PYTHON) -m pip --python $(BIN)/python install --quiet pip; } \
		|| { echo "This Python cannot make an environment. On Debian or Ubuntu: apt install python3-venv"; exit 1; }
	@touch $@

# The pinned versions may have no wheels for a very new Python, so fall back on the newest versions, except in CI.
.venv/installed-%: pyproject.toml constraints.txt | .venv/created
	@echo "Installing into .venv; the first time takes a minute or two."
	@$(INSTALL) --constraint constraints.txt --editable '.$(if $(filter-out run,$*),[$*])' \
		|| { test -z "$$CI" && echo "Trying the newest versions." && $(INSTALL) --editable '.$(if $(filter-out run,$*),[$*])'; }
	@touch $@
