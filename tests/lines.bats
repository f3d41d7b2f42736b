#!/usr/bin/env bats
# Text that is no table: what it costs, and that it comes back.
load helpers

KINDS=(json pretty minified influx prom logfmt xml log arrays python nmea fix book shuffled)

text() {
	python3 "$ROOT/tests/lines/generate.py" "$@"
}

stored_bytes() {
	gz-enc "$@" | wc -c
}

@test "each kind of text comes back, at under half of what zstd makes of it" {
	for kind in "${KINDS[@]}"; do
		text "$kind" 3000 >in
		gz-enc in >in.gzs
		gz-dec in.gzs | cmp - in
		assert_at_most "$((2 * $(size in.gzs)))" "$(stored_bytes -t bytes in)"
	done
}

@test "any level, block size and window gives the text back, to the Python decoder too" {
	for kind in "${KINDS[@]}"; do
		text "$kind" 150 >in
		for options in -1 -9 -b3000 -b50 -w1m; do
			gz-enc "$options" in >>all.gzs
			cat in >>all
		done
	done
	gz-dec all.gzs | cmp - all
	python3 "$ROOT/tests/spec/decode.py" all.gzs | cmp - all
}

@test "a record that fits nothing costs about its own length" {
	text json 3000 >in
	sed '1000a Traceback (most recent call last): nothing here is like the rest' in >odd
	round_trip odd
	assert_at_most "$(stored_bytes odd)" "$(($(stored_bytes in) + 130))"
}

@test "a checksum that holds is free, and one that does not is kept" {
	text nmea 3000 >in
	sed 's/\*..//' in >bare
	assert_at_most "$(stored_bytes in)" "$(($(stored_bytes bare) + 40))"
	sed '7s/N/S/; 2000s/\*../*00/' in >wrong
	round_trip wrong
	text fix 500 | sed 's/web-a/web-z/5' >wrong
	round_trip wrong
}

@test "prose, source code and lines that repeat whole are no larger than in release 1.0" {
	cat "$ROOT"/man/*.[157] >prose
	cat "$ROOT"/lib/block/*/*.c >code
	text log 300 >once
	copies 40 once >again
	for file in prose code again; do
		assert_at_most "$(stored_bytes "$file")" "$(stored_bytes --compatible=1.0 "$file")"
	done
}

@test "deep nesting, endless keys and endless variety are coded and come back" {
	awk 'BEGIN { for (i = 0; i < 100000; i++) printf "{\"a\":[" }' >deep
	awk 'BEGIN { for (i = 0; i < 40000; i++) printf "{\"key_%x_\":%d}\n", i, i }' >keys
	awk 'BEGIN { for (i = 0; i < 200000; i++) printf "x=%d,%s", i % 7, i % 50000 ? "" : "\n" }' >long
	for file in deep keys long; do
		round_trip "$file"
	done
}

@test "--compatible takes a release that there is" {
	assert_fails 2 'is 1.0 or 1.1' gz-enc --compatible=0.9 /dev/null
	text json 100 >in
	gz-enc --compatible=1.1 in | cmp - <(gz-enc in)
}

@test "a dump of SQL in one line is coded by column" {
	awk 'BEGIN { printf "INSERT INTO t VALUES "; for (i = 0; i < 9000; i++) printf "(%d,\047a\047,%d.5),", i, i * 7 }' >in
	round_trip in
	assert_at_most "$(size in.gzs)" 400
}
