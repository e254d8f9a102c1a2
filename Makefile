# `make demo` and `make test` install what they need: Debian packages, and a virtual environment in .venv.

PYTHON ?= python3
BIN := .venv/bin
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)

PACKAGES := festival festlex-cmu festlex-poslex festvox-kallpc16k festvox-us-slt-hts speech-tools \
	asterisk-core-sounds-en asterisk-core-sounds-en-wav python3-venv
# For pyfestival, the report, a second Sphinx model, synthetic speech and Flite. Ubuntu has Chromium only as a snap.
TEST_PACKAGES := festival-dev libestools-dev libncurses-dev g++ python3-dev pocketsphinx-testdata espeak-ng flite flite1-dev \
	asterisk-core-sounds-es asterisk-core-sounds-es-wav \
	$(if $(shell grep -x ID=debian /etc/os-release),chromium)

define apt
	@missing=$$(for package in $(1); do \
	    dpkg-query -W -f '$${Status}' $$package 2>/dev/null | grep -q 'ok installed' || echo $$package; done); \
	if [ -n "$$missing" ]; then \
	    $(SUDO) apt-get update -qq && \
	    $(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $$missing; \
	fi
endef

.PHONY: demo test lint install packages test-packages

demo: install
	$(BIN)/python docs/demo.py demo/database
	$(BIN)/festvox-postlex build demo/database --out demo/postlex
	$(BIN)/festvox-postlex say "$(SENTENCE)" --out demo/before.wav
	$(BIN)/festvox-postlex say "$(SENTENCE)" --out demo/after.wav --rules demo/postlex
	@echo "Play demo/before.wav and demo/after.wav, and open demo/postlex/report.html."

SENTENCE := Please wait for the operator, or press a key to add a number to the end of the list.

test: .venv/developing
	$(BIN)/python docs/demo.py --transcripts
	$(BIN)/python docs/demo.py --transcripts es
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/installed

packages:
	$(call apt,$(PACKAGES))

test-packages: packages
	$(call apt,$(TEST_PACKAGES))

.venv/installed: pyproject.toml setup.py | packages
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

.venv/developing: .venv/installed | test-packages
	$(BIN)/pip install -q -e '.[dev,piper,pyfestival]'
	touch $@
