BIN := $(or $(CARGO_TARGET_DIR),target)/release
CAMERA := experiments/data/camera.png

.PHONY: demo build experiments test figures claims

## Add noise to the bundled photograph, remove it, and print the PSNR before and after.
demo: build
	@mkdir -p target/demo
	$(BIN)/nlh noise $(CAMERA) -o target/demo/noisy.png --sigma 25.5
	$(BIN)/nlh denoise target/demo/noisy.png -o target/demo/clean.png --preview target/demo/preview.png
	$(BIN)/nlh compare $(CAMERA) target/demo/noisy.png
	$(BIN)/nlh compare $(CAMERA) target/demo/clean.png

build:
	cargo build --release --locked -p nlh

experiments:
	cargo build --release --locked

test:
	cargo test --release --locked

## Recompute everything under figures/.
figures: experiments
	$(BIN)/figures

## Recompute figures/claims.csv, and fail if a verdict has changed.
claims: experiments
	$(BIN)/claims
