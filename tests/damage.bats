#!/usr/bin/env bats
# What gz-dec says about damage, and what -r saves.
load helpers

setup() {
	enter_scratch
	sample tv 4096 >in
	gz-enc -t tv -b 16K in >in.gzs
}

@test "damage names the file, block and offset, after only the blocks before it" {
	flip_byte in.gzs $(($(size in.gzs) - 100))
	assert_fails 1 "gz-dec: in.gzs: block 4 at byte" gz-dec in.gzs
	cmp stdout <(head -c 49152 in)
	assert_fails 1 "checksum mismatch" gz-dec -q -t in.gzs
	[ ! -s stdout ]
}

@test "a stream that is cut off anywhere is not whole" {
	end=$(head -c 16384 in | gz-enc -t tv | wc -c)
	for bytes in 5 9 20 200 $(seq $((end - 20)) "$end") $(($(size in.gzs) - 1)); do
		assert_fails 1 "unexpected end of input" gz-dec <(head -c "$bytes" in.gzs)
	done
}

@test "trailing bytes are reported after the good data" {
	good=$(size in.gzs)
	printf junk >>in.gzs
	assert_fails 1 "at byte $good: trailing bytes" gz-dec in.gzs
	cmp stdout in
	assert_fails 1 "at byte $good: trailing bytes" gz-dec -t in.gzs
}

@test "other input is not a stream" {
	assert_fails 1 "empty input" gz-dec /dev/null
	assert_fails 1 "in: not a gzs stream" gz-dec in
	assert_fails 1 "gzip" gz-dec <(gzip <in)
	assert_fails 1 "not a gzs stream" gz-dec -r -o out in
	[ ! -e out ]
}

@test "-r reports the loss, and keeps the rest with -o" {
	flip_byte in.gzs 200
	assert_fails 1 "lost bytes 0-16383, rows 1-1024, times 1704067200" gz-dec -r -o out in.gzs
	cmp out <(tail -c +16385 in)
}

@test "-r needs no header, and gives times in text as dates" {
	sample csv 1000 >table
	gz-enc -b 8K table | tail -c +100 >headless
	assert_fails 1 "before times 2024-01-01T" gz-dec -r headless
	assert_at_most $(($(size table) - 8192)) "$(size stdout)"
	cmp stdout <(tail -c "$(size stdout)" table)
}

@test "-r on a whole stream is silent" {
	gz-dec -r in.gzs 2>&1 | cmp - in
}

@test "the worked example of gzs(5) decodes" {
	find "$ROOT/man" -type f -exec sed -n '/^\.Ss A worked example/,/^\.Ed/p' {} + |
		grep '^[0-9A-F][0-9A-F] .*# ' | sed -n '1,/and 0 rows/{p;d};p;q' | unhex >example.gzs
	assert_equal "$(gz-dec example.gzs)" hello
}

@test "-r does not report saved rows as lost" {
	seq 100000 | gz-enc -b 64K | head -c -20 >cut.gzs
	run -1 gz-dec -r -o saved cut.gzs
	[[ $output == *"lost any bytes from $(size saved), rows from $(($(wc -l <saved) + 1))" ]]
}
