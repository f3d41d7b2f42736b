# Release 1.0.0 itself, built from its commit, reads what --compatible=1.0 writes. `make check-released` runs this.
load ../helpers
load release

setup_file() {
	build_release
}

# old_reads FILE [GZ_ENC_FLAGS...]
old_reads() {
	gz-enc --compatible=1.0 "${@:2}" "$1" >stream.gzs
	"$OLD/build/bin/gz-dec" stream.gzs | cmp - "$1" || fail "$*"
}

@test "the old build is release 1.0.0, and calls a stream without the option newer" {
	assert_contains "$("$OLD/build/bin/gz-dec" --version)" 1.0.0
	python3 "$ROOT/tests/lines/generate.py" json 100 | gz-enc >new.gzs
	assert_fails 1 'newer gz' "$OLD/build/bin/gz-dec" new.gzs
}

@test "it decodes generated numbers and text at levels 1, default and 9, and in short blocks" {
	for kind in csv wide tv f64 f32 i64 i32 i16 stamps noise; do
		sample "$kind" 5000 >"in.$kind"
	done
	for kind in json pretty minified influx prom logfmt nmea fix; do
		python3 "$ROOT/tests/lines/generate.py" "$kind" 2000 >"in.$kind"
	done
	for file in in.*; do
		for options in -1 -5 -9 -b10K; do
			old_reads "$file" "$options"
		done
	done
}

@test "it decodes every corpus and sample file at levels 1, default and 9" {
	need_shared
	for file in "$SHARED"/{corpus,samples}/*/*; do
		for options in -1 -5 -9; do
			old_reads "$file" "$options"
		done
	done
}
