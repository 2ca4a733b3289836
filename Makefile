BIN := $(or $(CARGO_TARGET_DIR),target)/release
CAMERA := experiments/data/camera.png
PYTHON ?= python3
VENV := .venv/bin

.PHONY: demo build workspace test figures claims lint python test-python bench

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
	cargo test --release --locked

## Recompute everything under figures/.
figures: workspace
	$(BIN)/figures

## Recompute figures/claims.csv, and fail if a verdict has changed.
claims: workspace
	$(BIN)/claims

lint: $(VENV)/pytest
	cargo fmt --all --check
	PYO3_PYTHON=$(CURDIR)/$(VENV)/python cargo clippy --workspace --all-targets --locked -- -D warnings
	$(VENV)/ruff check .
	$(VENV)/ruff format --check .
	$(VENV)/mypy

$(VENV)/pytest: scripts/requirements.txt
	$(PYTHON) -m venv .venv
	$(VENV)/pip install --quiet -r scripts/requirements.txt
	touch $@

## Build the Python package into .venv.
python: $(VENV)/pytest
	$(VENV)/pip install --quiet .

## Test the Python package, and the command against GDAL.
test-python: workspace python
	NLH=$(abspath $(BIN))/nlh $(VENV)/pytest --quiet

## Race the peers and rewrite the tables of docs/speed.md. BM3D=1 adds bm3d, whose licence is non-commercial.
bench: build python
	$(VENV)/pip install --quiet clarabel imagecodecs scikit-image $(if $(BM3D),bm3d)
	cd scripts && NLH=$(abspath $(BIN))/nlh ../$(VENV)/python -m bench $(if $(BM3D),--bm3d)
