# gz-cut's conditions and gz-agg, beside DuckDB and NumPy.
load ../helpers

@test "random conditions, windows and groups agree with DuckDB, and correlations with NumPy" {
	need_shared
	python3 "$ROOT/tests/peers/questions.py" "$SHARED"/corpus/csv/*
}
