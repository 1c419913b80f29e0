PYTHON ?= python3
VENV ?= .venv
STUDY ?= study
BIN := $(VENV)/bin
HAS_TOKEN := import pathlib, sys; from bot.environment import setting; \
	sys.exit(0 if setting("TELEGRAM_BOT_TOKEN", pathlib.Path(sys.argv[1])) else 3)

# The tests start hundreds of processes, and each would compile all of the code again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test coverage lint bench messages

# The demo when no token is set; otherwise the study in $(STUDY), made on first use.
run: $(VENV)/has-run
	@$(BIN)/python -c '$(HAS_TOKEN)' "$(STUDY)" 2>/dev/null; \
	if [ $$? != 3 ]; then \
		{ [ -f "$(STUDY)/study.toml" ] || $(BIN)/pacebot init "$(STUDY)"; } && \
		exec $(BIN)/pacebot run --study "$(STUDY)"; \
	elif [ -f "$(STUDY)/study.toml" ]; then exec $(BIN)/pacebot demo --study "$(STUDY)"; \
	else exec $(BIN)/pacebot demo; fi

# Three workers keep two cores busy, as many tests wait on a socket or a process.
test: $(VENV)/has-dev
	$(BIN)/pytest -q -n 3 --dist worksteal

# Lists the lines and branches that no test reaches. It takes about twice as long as the tests.
coverage: $(VENV)/has-dev
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest -q -n 3 --dist worksteal
	$(BIN)/coverage combine -q
	$(BIN)/coverage report

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Installs what the scripts in benchmarks/ need.
bench: $(VENV)/has-dev $(VENV)/has-bench

# Brings each catalogue in locales/ in line with the messages in the code.
messages: $(VENV)/has-dev
	$(BIN)/python tools/update_catalogues.py $(LANGUAGE_CODE)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	@touch $@

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[$*]'
	@touch $@
