#!/usr/bin/env bats
# Memory is bounded, and what is past a limit is refused at once. The time limits only catch a hang.
load helpers

setup() {
	enter_scratch
	need_plain_build
}

@test "5 GiB pass through a pipe in 100 MiB" {
	within 100 gz-enc -1 -t i64 -T 2 < <(dd if=/dev/zero bs=64K count=81920 status=none) >big.gzs
	run -0 within 100 gz-dec -t -v -T 2 big.gzs
	assert_contains "$output" "to 5368709120,"
}

@test "the default level stays in 100 MiB on longer input than that" {
	sample tv 200000 >part
	within 100 gz-enc -T 2 < <(copies 40 part) >long.gzs
	within 100 gz-dec -T 2 long.gzs | cmp - <(copies 40 part)
}

@test "a claimed size fails at once in little memory" {
	header='f9677a01 01 8b12cf24'
	unhex <<<"$header f9676209 80808040 00000000 01 28725a1d # a payload of 64 MiB" >most
	unhex <<<"$header f9676209 ffffffffffffffff7f 15e0dbe3 # and of 2^62 bytes" >over
	for tool in gz-dec gz-stat 'gz-cut -r 1' 'gz-conv -i gzs -t csv'; do
		# shellcheck disable=SC2086 # a list of words
		assert_fails 1 "block 1 at byte 9: unexpected end" within 32 $tool most
		# shellcheck disable=SC2086
		assert_fails 1 "block 1 at byte 9: a size is over" within 32 $tool over
	done
}

@test "the largest block, record and metadata are taken, and no larger" {
	head -c 64M /dev/zero >in
	within 400 gz-enc -1 -T 1 -b 64M -t 'u8*16384' -m "a=$(printf %065533d 0)" in >large.gzs
	within 200 gz-dec -T 1 large.gzs | cmp - in
	assert_fails 2 "--block-size" within 16 gz-enc -b 67108865 /dev/zero
	assert_fails 2 "16384" within 16 gz-enc -t 'u8*16385' /dev/zero
	assert_fails 2 "64 KiB" within 16 gz-enc -m "a=$(printf %065534d 0)" /dev/zero

	assert_fails 1 "out of memory" within 32 gz-dec large.gzs
	assert_fails 1 "out of memory" within 32 gz-enc -b 64M /dev/zero
}

@test "a long run of streams, or of markers with no head behind them, takes little memory" {
	echo x | gz-enc >one.gzs
	copies 500 one.gzs >many.gzs
	assert_equal "$(within 32 gz-dec -T 2 < <(copies 400 many.gzs) | wc -l)" 200000
	yes $'\xf9gb' | head -c 8M >markers || true
	assert_fails 1 "skipped 8388608 bytes" within 32 gz-dec -r < <(cat markers one.gzs)
	assert_equal "$(<stdout)" x
}

# limited MIB COMMAND... runs a tool under --memory, with an address space of only 16 MiB more, beside its threads' stacks.
limited() {
	within $(($1 + 16 + 2 * 4)) "${@:2}" -T 4 --memory="$1M"
}

@test "--memory holds in every tool, on costly blocks of each kind" {
	head -c 64M /dev/zero | gz-enc -1 -b 64M -t u8 >zeros
	seq -f '1700000000,%.0fa,b,c,d,e,f,g,h,i,j,k,l,m' 100000 400000 | gz-enc -1 -b 64M -t text >words
	seq -f '{"time":%.0f,"a":"b"}' 1700000000 1700700000 | gz-enc -1 -b 64M >lines
	head -c 16M /dev/zero | gz-enc -C store | gz-enc -C store -b 64M >masked
	for file in zeros words lines masked; do
		for tool in 'gz-dec -t' 'gz-enc -d' 'gz-stat -v' 'gz-dod -p' 'gz-cut -r 2-' 'gz-cut --compact' \
			'gz-conv -i gzs -t csv' 'gz-agg -w 1h'; do
			echo "$tool $file"
			# shellcheck disable=SC2086 # a list of words
			assert_fails 1 "of memory, and the limit is 12 MiB" limited 12 $tool $file
		done
	done
	assert_fails 1 "block 1 at byte 9: needs at least 74 MiB" limited 73 gz-dec -t zeros
	limited 74 gz-dec -t zeros
	assert_fails 1 "needs at least" limited 12 gz-cut -n 1/1 masked
}

@test "--memory takes fewer threads to fit, and changes no result" {
	sample csv 300000 | gz-enc -1 -b 2M >table
	for tool in gz-dec 'gz-stat -v' 'gz-conv -i gzs -t csv'; do
		# shellcheck disable=SC2086 # a list of words
		limited 24 $tool table | cmp - <($tool table)
	done
	limited 24 gz-cut -k 2,5 -W 'humidity > 60' table | gz-dec | cmp - <(gz-cut -k 2,5 -W 'humidity > 60' table | gz-dec)
}

@test "a wide table needs about the same --memory with every instruction set" {
	# Columns that are alike would be stacked, and printed as one.
	awk 'BEGIN { srand(1); for (i = 0; i < 600; i++) for (j = 1; j <= 400; j++) printf "%.2f%s", j * 50 + rand() * 90, j < 400 ? "," : "\n" }' >wide
	gz-enc wide >wide.gzs
	local mib=1
	until GZS_CPU=portable gz-dec -t -T 1 --memory="${mib}M" wide.gzs 2>said; do
		((++mib < 32)) || fail "$(<said)"
	done
	for cpu in sse4 avx2 ''; do
		GZS_CPU=$cpu gz-dec -T 1 --memory="$((mib + 1))M" wide.gzs | cmp - wide
	done
}

@test "tiny blocks do not each look far ahead for the table's columns" {
	awk 'BEGIN { for (i = 0; i < 60000; i++) print (i % 200 < 100 ? i ",1,2" : i ";3") }' >changing
	(ulimit -t 10 && round_trip changing -b 1)
}

# at_once MIB COMMAND... allows that much memory and 10 seconds of CPU time, so an endless input must be refused.
at_once() (
	ulimit -t 10
	within "$@"
)

@test "a row past 128 MiB is refused, though it never ends" {
	endless() { seq -f '%.0f,1' 1700000000 1700002000 && tr '\0' x </dev/zero; }
	assert_fails 1 'row 2002 is longer than 128 MiB' at_once 600 gz-conv -T 1 -i csv -t csv < <(endless 2>/dev/null)
	head -c 136M < <(endless 2>/dev/null) | gz-enc -1 -t text >long.gzs
	assert_fails 1 'row 2002 is longer than 128 MiB' at_once 600 gz-cut -T 1 -r 2- long.gzs
}

@test "lines may have 16,384 keys of 1,024 bytes, and no more" {
	keys() { seq -f '{"k%.0f":1}' "$1" 2>/dev/null; }
	assert_equal "$(keys 16384 | at_once 200 gz-stat --schema -j | jq '.columns | length')" 16384
	wide() { keys 16384 | tr -d '{}' | paste -sd , | sed 's/.*/{&}/' && keys inf | tail -n +16385 2>/dev/null; }
	assert_fails 1 'more than 16384 different keys' at_once 200 gz-agg -T 1 -k k1 < <(wide)

	for bytes in 1024 1025; do
		{ seq -f '{"v":%g}' 20 && printf '{"%0*d":1}\n' $bytes 0; } >$bytes.jsonl
	done
	gz-conv -t jsonl 1024.jsonl | cmp - 1024.jsonl
	assert_fails 1 'row 21: it is not valid jsonl' at_once 64 gz-conv -q -T 1 -t jsonl 1025.jsonl
}

@test "too many threads, tags, panels, columns or points are refused before an endless input is read" {
	row=$(seq -s , 40)
	for tool in gz-enc gz-dec gz-stat gz-agg 'gz-cut -r 1'; do
		# shellcheck disable=SC2086 # a list of words
		assert_fails 2 256 at_once 32 $tool -T 257 /dev/zero
	done
	assert_fails 2 'at most 32 columns' at_once 64 gz-agg -T 1 -g 1-33 < <(yes "$row" 2>/dev/null)
	assert_fails 2 16 at_once 100 gz-stat -T 1 -p -k 1-17 < <(yes "$row" 2>/dev/null | gz-enc -1 2>/dev/null)
	assert_fails 1 '16384 columns' at_once 64 gz-conv -T 1 -i npy -t csv < <(
		printf '\x93NUMPY\1\0\x76\0%-117s\n' "{'descr': '<f8', 'fortran_order': False, 'shape': (99999999, 16385), }"
		cat /dev/zero 2>/dev/null)
	assert_fails 1 'row 65536: a chunk holds at most' at_once 64 gz-conv -q -T 1 -i csv -t prom-chunk < <(
		seq -f '%.0f,1' 1700000000 inf 2>/dev/null)
}

@test "a date that never shows its order is refused after 32 MiB" {
	assert_fails 2 --date-order at_once 200 gz-conv -T 1 -i csv -t csv < <(yes 01/02/2024,1.5 2>/dev/null)
}
