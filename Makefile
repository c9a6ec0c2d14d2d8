PYTHON ?= python3
KAFKA_PORT ?= 9092
BIN := .venv/bin
READY := .venv/.installed
BENCHMARKS := routing routing_rivals calm console $(if $(wildcard ../shared),routing_public placement staffing roads roads_osrm simulation twin learning live metropolis metropolis_live)

.PHONY: run test lint kafka chaos bench protos lock

run: $(READY)  ## the demo, with its console
	$(BIN)/goldenhour demo

test: lint  ## tests that need Java and Maven, Chromium, Prometheus or OSRM skip without them, except in CI
	$(BIN)/python -m tests.warm_up
	$(BIN)/pytest -n 2 --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint protos

kafka:  ## a real broker on loopback, in the foreground
	$(PYTHON) deploy/kafka/broker.py --port $(KAFKA_PORT)

chaos: $(READY)  ## the long fault run
	$(BIN)/python -m tests.chaos

bench: $(READY)
	$(BIN)/uv pip install --python $(BIN)/python -c requirements.lock -r pyproject.toml --extra bench
	for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || exit; done

protos: $(READY)
	$(BIN)/python -m grpc_tools.protoc -I protos --python_out=. --pyi_out=. protos/goldenhour/v1/*.proto
	$(BIN)/python -m grpc_tools.protoc -I protos --grpc_python_out=. protos/goldenhour/v1/services.proto

lock: $(READY)
	$(BIN)/uv pip compile -q pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate -o requirements.lock

$(READY): requirements.lock pyproject.toml
	test -x $(BIN)/uv || { $(PYTHON) -m venv .venv && $(BIN)/pip install -q uv; }
	$(BIN)/uv pip install -q --python $(BIN)/python --compile-bytecode -r requirements.lock
	$(BIN)/uv pip install -q --python $(BIN)/python --no-deps -e .
	$(BIN)/python -m compileall -q goldenhour services cli
	touch $@
