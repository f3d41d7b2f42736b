# What release 1.0.0 wrote still opens, and what was written against it still runs. `make check-released` runs this.
load ../helpers
load ../package/installed
load release

setup_file() {
	build_release
}

# reads_old FILE [GZ_ENC_FLAGS...] leaves the stream in old.gzs.
reads_old() {
	"$OLD/build/bin/gz-enc" "${@:2}" "$1" >old.gzs
	gz-dec old.gzs | cmp - "$1" || fail "$*"
}

# same_meaning FILE compares what the reading tools make of old.gzs and of the raw file.
same_meaning() {
	cells <old.gzs | cmp - <(cells <"$1") || fail "the scan of $1"
	gz-conv -q -t arrow old.gzs -o old.arrow -f
	gz-cut -q -r 1- old.gzs | cells | cmp - <(cells <"$1") || fail "the cut of $1"
	assert_equal "$(gz-stat -q -j -v old.gzs | jq -c '[.columns[] | [.name, .min, .max, .missing]]')" \
		"$(gz-enc "$1" | gz-stat -q -j -v | jq -c '[.columns[] | [.name, .min, .max, .missing]]')"
}

@test "generated tables and numbers that it wrote are decoded and scanned" {
	for kind in csv wide tv f64 f32 i64 i32 i16 stamps noise; do
		sample "$kind" 5000 >in
		for options in -1 -5 -9 -b10K; do
			reads_old in "$options"
			[[ $kind != csv && $kind != wide ]] || same_meaning in
		done
	done
}

@test "so is every corpus and sample file, at levels 1, default and 9, and in short blocks" {
	need_shared
	for file in "$SHARED"/{corpus,samples}/*/*; do
		for options in -1 -5 -9 -b50K; do
			reads_old "$file" "$options"
			[[ $file != */corpus/csv/* ]] || same_meaning "$file"
		done
	done
}

@test "a second header holds in its streams, even where that block is not wanted" {
	for columns in 2 40; do
		sample_two_headers $columns %d | "$OLD/build/bin/gz-enc" -b 4K >old.gzs
		for rows in '-r 1200' '-s 1700001200' '-W c1=1200'; do
			# shellcheck disable=SC2086 # an option and its value
			assert_equal "$(gz-cut $rows -k c1 old.gzs | gz-dec | tail -n 1)" 1200
		done
		assert_equal "$(gz-agg -s 1700001200 -k c1 -a max old.gzs | tail -n 1)" 1200
	done
}

@test "every line of its interface is still there" {
	assert_equal "$(grep -v '^#' "$OLD/tests/interface.txt" | grep -vxFf <("$ROOT/tests/support/interface"))" ""
}

@test "the examples of its manual run with today's tools and library" {
	for page in "$OLD"/man/*.[137] "$OLD/README"; do
		outside_bats "$ROOT/tests/support/examples" "$page"
	done
}

@test "its C program builds and runs against today's install" {
	outside_bats make -s -C "$MAKE_DIR" install prefix="$PWD/prefix" >/dev/null
	# shellcheck disable=SC2086 # a list of words
	ROOT=$OLD use_library "$PWD/prefix" $CC -std=c11
}
