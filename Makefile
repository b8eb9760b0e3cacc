# Each target installs the Debian packages that it lacks. Rust 1.94 or later must be there already.

BUILD_PACKAGES := build-essential pkg-config libasound2-dev
TEST_PACKAGES := chrony curl direwolf gpsd gpsd-clients libasound2-plugins libhamlib-utils mosquitto \
	mosquitto-clients openssl proj-data pulseaudio pulseaudio-utils python3-venv \
	rtklib shellcheck sox sqlite3 time
PYTHON := target/python

# Field tests mostly wait for their peers, so more of them run at once than there are cores.
TEST_FLAGS := --test-threads=4 $(if $(ALOFT_DATA),--include-ignored)

.PHONY: build demo test lint bench install-test build-packages test-packages

build: build-packages
	cargo build --release --locked

demo: build
	cargo run --quiet --release --locked -- demo

test: lint
	cargo test --locked --lib --test field -- $(TEST_FLAGS)
	cargo test --locked --doc

lint: test-packages
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	RUSTDOCFLAGS='-D warnings' cargo doc --locked --no-deps
	shellcheck .ci/run .ci/install-packages field-tests/install.sh
	$(PYTHON)/bin/ruff check --no-cache field-tests
	$(PYTHON)/bin/mypy --cache-dir target/mypy --disallow-untyped-defs --ignore-missing-imports field-tests/*/*.py

bench: test-packages
	cargo bench --locked --bench field -- $(ONLY)

install-test: build-packages
	field-tests/install.sh

build-packages:
	@command -v cargo >/dev/null || { echo 'Install Rust 1.94 or later: https://rustup.rs' >&2; exit 1; }
	@.ci/install-packages $(BUILD_PACKAGES)

test-packages: build-packages
	@.ci/install-packages $(TEST_PACKAGES)
	@cmp -s field-tests/requirements.txt $(PYTHON)/requirements.txt || { \
		/usr/bin/python3 -m venv $(PYTHON) && \
		$(PYTHON)/bin/pip install --quiet -r field-tests/requirements.txt && \
		cp field-tests/requirements.txt $(PYTHON); }
	@cargo fmt --version >/dev/null 2>&1 || rustup component add rustfmt
	@cargo clippy --version >/dev/null 2>&1 || rustup component add clippy
