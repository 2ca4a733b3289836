BIN := $(or $(CARGO_TARGET_DIR),target)/release
CAMERA := experiments/data/camera.png
PYTHON ?= python3
VENV := .venv/bin
OLDEST_RUST := $(shell sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
PYO3 := PYO3_PYTHON=$(PYTHON) PYO3_BUILD_EXTENSION_MODULE=1

.PHONY: demo build workspace test figures claims lint check-oldest-rust lint-rust lint-python python test-kernels test-python bench guides estimator refit

## Add noise to the bundled photograph, remove it, and print the PSNR before and after.
demo: build
	@mkdir -p target/demo
	$(BIN)/nlh noise $(CAMERA) -o target/demo/noisy.png --sigma 25.5
	$(BIN)/nlh denoise target/demo/noisy.png -o target/demo/clean.png --preview target/demo/preview.png
	$(BIN)/nlh compare $(CAMERA) target/demo/noisy.png
	$(BIN)/nlh compare $(CAMERA) target/demo/clean.png

build:
	cargo build --release --locked -p nlh

workspace:
	cargo build --release --locked

test:
	cargo test --release --locked --workspace

## With debug assertions, the kernels check the bounds of their vector loads. Unoptimised, the tests take eight minutes.
test-kernels:
	cargo test --release --locked -p nlh-solver --tests --config profile.release.package.nlh-solver.debug-assertions=true

## Recompute everything under figures/.
figures: workspace
	$(BIN)/figures

## Recompute figures/claims.csv, and fail if a verdict has changed.
claims: workspace
	$(BIN)/claims

lint: lint-rust lint-python

## In the tests' profile, to share their macros and build scripts, but with the code that only debug builds have.
lint-rust:
	cargo fmt --all --check
	$(PYO3) cargo clippy --release --locked --workspace --all-targets -- -D warnings -C debug-assertions

## Needs rustup.
check-oldest-rust:
	rustup toolchain install --profile minimal $(OLDEST_RUST)
	$(PYO3) cargo +$(OLDEST_RUST) check --locked --workspace --all-targets

lint-python: $(VENV)/pytest
	$(VENV)/ruff check .
	$(VENV)/ruff format --check .
	$(VENV)/mypy

$(VENV)/pytest: scripts/requirements.txt
	$(PYTHON) -m venv .venv
	$(VENV)/pip install --quiet --no-compile -r scripts/requirements.txt
	touch $@

## Build the Python package into .venv.
python: $(VENV)/pytest
	$(VENV)/pip install --quiet .

## Install the Python package with pip, and test it, and the command against GDAL.
test-python: workspace python
	NLH=$(abspath $(BIN))/nlh $(VENV)/pytest --quiet

## Race the peers and rewrite the tables of docs/speed.md. BM3D=1 adds bm3d, whose licence is non-commercial.
bench: build python
	$(VENV)/pip install --quiet clarabel imagecodecs scikit-image $(if $(BM3D),bm3d)
	cd scripts && NLH=$(abspath $(BIN))/nlh ../$(VENV)/python -m bench $(if $(BM3D),--bm3d)

## Run the commands of docs/guides, and redraw their pictures.
guides: python
	cargo build --release --locked -p nlh --bins --example own_regulariser
	$(VENV)/pip install --quiet pillow
	NLH=$(abspath $(BIN))/nlh $(VENV)/pytest --quiet tests/guides/test_guides.py --basetemp $(BIN)/guides
	$(VENV)/python scripts/guides/pictures.py $(BIN)/guides

## Train the network of the noise estimate from nothing: about 40 minutes on one core that has bfloat16 instructions.
estimator: $(VENV)/pytest
	$(VENV)/pip install --quiet -r scripts/estimator/requirements.txt
	cd scripts && OMP_NUM_THREADS=1 ../$(VENV)/python -m estimator $(TRAINING)

## Fit everything again: the network, and then the constants of the filter `surfaces`, which are printed.
refit: estimator
	cargo test --release --locked -p nlh-auto --lib tuning -- --ignored --nocapture --test-threads 1
