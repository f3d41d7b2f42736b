# The tests of the package, which `make check-python` has installed in the environment that is first on PATH.
load ../helpers

pytest() {
	python3 -m pytest -q -p no:cacheprovider -W error "$ROOT/tests/python/$1"
}

@test "bytes and files" {
	pytest test_bytes.py
}

@test "arrays and codecs" {
	pytest test_arrays.py
}

@test "tables" {
	pytest test_tables.py
}

@test "threads and interrupts" {
	pytest test_manners.py
}
