BIN := .venv/bin

.PHONY: demo test lint docs benchmark

demo:
	@bash tools/setup.sh
	$(BIN)/insideout complex pyramid --at 4
	$(BIN)/insideout verify pyramid

test:
	@bash tools/setup.sh test
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4

lint:
	@bash tools/setup.sh dev
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check . .ci
	$(BIN)/mypy
	$(BIN)/lint-imports

docs:
	@bash tools/setup.sh dev
	$(BIN)/mkdocs build --strict

benchmark:
	@bash tools/setup.sh benchmark
	$(BIN)/python benchmarks/run.py $(FLAGS)
