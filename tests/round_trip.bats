#!/usr/bin/env bats
# Every byte comes back, in bounded memory, whatever the values.
load helpers

# pack FORMAT VALUES writes a Python list in the struct module's FORMAT, little-endian.
pack() {
	python3 -c 'import math, random, struct, sys
random.seed(1)
values = eval(sys.argv[2])
sys.stdout.buffer.write(struct.pack(f"<{len(values)}{sys.argv[1]}", *values))' "$@"
}

# every_way FILE LAYOUT tries the file alone and amid plain values, with and without its layout.
every_way() {
	local flags file
	{ sample "$2" 700 && cat "$1" && sample "$2" 700; } >amid
	for flags in -1 -5 -9 "-1 -t $2" "-t $2" "-9 -t $2" "-C gorilla -t $2" "-C gorilla-rle -t $2"; do
		for file in "$1" amid; do
			# shellcheck disable=SC2086
			round_trip "$file" $flags
		done
	done
}

@test "negative zero and close neighbours" {
	pack d '[1.25, -0.0, 2.5, 1.0, 1.0000000000000002]' >in
	every_way in f64
}

@test "NaNs keep their bits, and no value is a marker" {
	pack Q '[0x7ff0000000000002, 0xfff8000000000abc, 0x3ff << 52, 0x7ff8 << 48, 1 << 62]' >in
	every_way in f64
	pack I '[0x7f800001]' >in
	every_way in f32
	pack q '[5, -2**63, 6]' >in
	every_way in i64
}

@test "long gaps" {
	pack q '[0, 1000, 2000, 3000002000, -2**63, 2**63 - 1, 0]' >in
	every_way in i64
}

@test "an outlier costs about its own size" {
	pack d '[3, 7, 1.8e19, 4, -2] + [random.randrange(-8, 8) for _ in range(1000)]' >with
	pack d '[3, 7, 5, 4, -2] + [random.randrange(-8, 8) for _ in range(1000)]' >without
	for level in -1 -5 -9; do
		round_trip with -t f64 $level
		round_trip without -t f64 $level
		assert_at_most "$(size with.gzs)" $(($(size without.gzs) + 48))
	done
}

@test "a large integer in text is exact in every tool" {
	printf 'time,count\n2024-01-01,1700000000123456789\n2024-01-02,1700000000123456791\n' >in.csv
	round_trip in.csv
	assert_contains "$(gz-stat -j -v in.csv.gzs)" 1700000000123456789
	assert_contains "$(gz-cut -r 1 -k count in.csv.gzs | gz-dec)" 1700000000123456789
	assert_contains "$(gz-conv -t csv in.csv.gzs)" 1700000000123456789
	assert_contains "$(cut -d, -f2 in.csv | gz-dod -p)" 1700000000123456789
}

@test "short series, and lengths around a full block" {
	sample f64 1025 >all
	for bytes in 0 1 8 16 19 8184 8192 8200; do
		head -c $bytes all >in
		round_trip in -b 8K
		round_trip in -b 8K -t f64 -1
		round_trip in -b 8K -t 'i16be*3,f32'
	done
}

@test "noise grows by framing alone" {
	sample noise 1048576 >in
	for flags in -tauto -tf64 -1 -9; do
		round_trip in $flags
		assert_at_most "$(size in.gzs)" $((1048576 + 160))
	done
}

@test "noisy decimals beat zstd" {
	pack d '[round(20 * math.sin(i / 200) + random.gauss(0, 1), 2) for i in range(20000)]' >in
	round_trip in
	assert_at_most "$(size in.gzs)" "$(zstd -19 <in | wc -c)"
}

@test "the stream is the same for any threads, reads and processor" {
	for kind in tv csv f32; do
		sample $kind 20000 >in
		gz-enc -b 32K -T 1 in >one
		gz-enc -b 32K -T 5 in | cmp - one
		dd if=in bs=997 status=none | gz-enc -b 32K | cmp - one
		for cpu in portable sse4 avx2; do
			GZS_CPU=$cpu gz-enc -b 32K in | cmp - one
			GZS_CPU=$cpu gz-dec -T 5 one | cmp - in
		done
	done
}

@test "joined streams of any types and block sizes decode in order" {
	sample f32 3000 >a
	sample csv 300 >b
	: >empty
	{ gz-enc -b 1K a && gz-enc empty b - <a; } | gz-dec | cmp - <(cat a b a)
}
