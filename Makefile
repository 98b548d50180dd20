# Needs Python 3.11 or later and a C compiler. Everything else is installed into $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
KERNELS := $(shell find lpcore -name '*.pyx' -o -name '*.px[di]')
HEADERS := $(shell find lpcore -name '*.h')

# Prints, one a line, the requirements that pyproject.toml lists under the keys given.
REQUIREMENTS = $(BIN)/python -c 'import tomllib; \
	print(*tomllib.load(open("pyproject.toml", "rb"))$(1), sep="\n")'

.PHONY: build build-debug demo test test-debug test-dist fuzz stress lint bench clean
.DELETE_ON_ERROR:

build: $(VENV)/built

demo: build
	$(BIN)/cysimplex solve docs/examples/bakery.lp

test: build $(VENV)/test.txt
	$(BIN)/python -m pytest $(ARGS)

# The checked kernels live in build/debug, and PYTHONSAFEPATH keeps the checkout from hiding them.
# Python is not linked with the sanitizer, so that is preloaded, with the C++ library that it wraps.
CHECKED = PYTHONSAFEPATH=1 PYTHONMALLOC=malloc \
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
	PYTHONPATH="$(CURDIR)/build/debug/lib:$(CURDIR)/tests/fuzz" $(BIN)/python

build-debug: $(VENV)/build.txt
	CYSIMPLEX_DEBUG=1 $(BIN)/python setup.py --quiet build --build-lib build/debug/lib

test-debug: build-debug $(VENV)/test.txt
	$(CHECKED) -m pytest --capture=sys $(ARGS)

fuzz: build-debug $(VENV)/test.txt
	$(CHECKED) tests/fuzz $(ARGS)

stress: build $(VENV)/test.txt
	PYTHONPATH=tests/support $(BIN)/python -m stress $(ARGS)

# ROUTES may also name sdist and git. Each compiles the kernels once more.
ROUTES ?= wheel
test-dist: $(VENV)/dist.txt
	$(BIN)/python tests/packaging/routes.py $(ROUTES)

lint: $(VENV)/build.txt $(VENV)/lint.txt
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	PATH="$(abspath $(BIN)):$$PATH" cython-lint $(KERNELS)
	$(BIN)/mypy

bench: build $(VENV)/bench.txt
	$(BIN)/python -m pytest benchmarks $(ARGS)

clean:
	rm -rf build dist *.egg-info $(VENV)/installed $(VENV)/built
	find lpcore -name '*.so' -delete

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or \
		sys.exit("Python 3.11 or later is needed; name one with PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/build.txt: pyproject.toml $(VENV)/pyvenv.cfg
	@$(call REQUIREMENTS,["build-system"]["requires"]) > $@
	$(INSTALL) -r $@

$(VENV)/%.txt: pyproject.toml $(VENV)/pyvenv.cfg
	@$(call REQUIREMENTS,["project"]["optional-dependencies"]["$*"]) > $@
	$(INSTALL) -r $@

# The editable install compiles every kernel; after it, only what changes is compiled.
$(VENV)/installed: $(VENV)/build.txt
	@echo "Compiling the kernels; this takes a minute or two."
	$(INSTALL) --no-build-isolation --editable .
	@touch $@ $(VENV)/built

$(VENV)/built: setup.py $(KERNELS) $(HEADERS) | $(VENV)/installed
	@[ -z "$$(find $^ -newer $@ 2>&1)" ] || $(BIN)/python setup.py --quiet build_ext --inplace
	@touch $@
