# Each target installs what it lacks through .ci/install, which keeps its own
# Go and linter, if it needs them, in bin/tools.
export PATH := $(CURDIR)/bin/tools/go/bin:$(CURDIR)/bin/tools:$(PATH):/usr/local/go/bin
unexport GOROOT
# Through env, so that make searches the PATH above rather than its own.
GO := env go
# The system's own, for which .ci/install provides the packages.
PYTHON ?= /usr/bin/python3

PROFILE ?= kolmogorov_r0_5cm
FUZZTIME ?= 2m
CONCURRENT := ./internal/compute/parallel ./internal/run ./internal/console ./trigger
# These start first, so that no core is idle at the end.
SLOWEST := ./cmd/slmrun ./internal/tool/... ./taylor ./internal/scene ./screens
# Many tests mostly wait, so more run at once than there are cores.
AT_ONCE = $(shell expr $$(getconf _NPROCESSORS_ONLN) + 1)

.PHONY: build run test test-go test-python test-variants lint cross promise proofs soak fuzz bench dist wine clean

build:
	@.ci/install build
	$(GO) build -o bin/slmrun ./cmd/slmrun

run: build
ifeq ($(DISPLAY),)
	@echo "No desktop: running for a few seconds on the virtual bench."
	@mkdir -p runs
	bin/slmrun --profile $(PROFILE) --display virtual --frames 180 --out runs/virtual-$$(date +%Y%m%d-%H%M%S)-$$$$
else
	@.ci/install display
	bin/slmrun --profile $(PROFILE)
endif

test: build
	@.ci/install display test
	@$(MAKE) --no-print-directory -j 3 test-go test-python test-variants

test-go:
	$(GO) test -p $(AT_ONCE) -parallel $(AT_ONCE) $(SLOWEST) ./...

test-python:
	SLMRUN=$(CURDIR)/bin/slmrun PYTHONPATH=$(CURDIR)/python/src $(PYTHON) -B -m unittest discover -q -s python/tests

test-variants:
	$(GO) test -tags noasm ./internal/compute/kernels ./internal/compute/fft ./wrap
	$(GO) test -race -short $(CONCURRENT)

lint:
	@.ci/install build lint
	@unformatted=$$(gofmt -l $$(git ls-files -co --exclude-standard '*.go')); \
		[ -z "$$unformatted" ] || { echo "not gofmt-ed:" $$unformatted; exit 1; }
	$(GO) vet ./...
	env golangci-lint run ./...
	cd internal/compute/kernels/_gen && $(GO) vet . && golangci-lint run .
	env ruff check --no-cache --config python/pyproject.toml python examples
	env ruff format --check --no-cache --config python/pyproject.toml python examples
	$(PYTHON) -m mypy --config-file python/pyproject.toml --cache-dir bin/mypy python/src examples/acquire.py

# The builds with no window, for clusters and other processors.
cross:
	@.ci/install go
	CGO_ENABLED=0 $(GO) build ./...
	CGO_ENABLED=0 GOARCH=arm64 $(GO) build ./...
	CGO_ENABLED=0 GOOS=windows $(GO) build ./...
	CGO_ENABLED=0 GOOS=windows GOARCH=arm64 $(GO) build ./...

# Adds new names, flags, settings, routes and frames to those that must keep working.
promise:
	@.ci/install build
	$(GO) test ./internal/dev/promise ./internal/console ./cmd/slmrun -run Promised -promise

# The statistical tests at full length.
proofs:
	@.ci/install build display test
	SLMRUN_LONG=1 $(GO) test -timeout 2h ./...

soak:
	@.ci/install build test
	SLMRUN_SOAK=1 $(GO) test -v -count 1 -timeout 2h -run Soak ./cmd/slmrun

fuzz:
	@.ci/install build
	@set -e; git grep -o '^func Fuzz[A-Za-z0-9_]*' -- '*_test.go' | while IFS=': ' read -r file _ target; do \
		echo "$$target in $$(dirname $$file)"; \
		$(GO) test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) ./$$(dirname $$file); \
	done

bench:
	@.ci/install build
	$(GO) run ./internal/dev/speed

dist:
	@.ci/install build dist
	.ci/dist

# Tries the Windows package on two monitors, with a camera on COM12.
wine: dist
	@.ci/install display test wine
	unzip -qjo dist/*_windows_amd64.zip '*/slmrun.exe' -d bin
	SLMRUN_EXE=$(CURDIR)/bin/slmrun.exe $(GO) test -v -count 1 -run Wine ./cmd/slmrun

clean:
	rm -rf bin dist
