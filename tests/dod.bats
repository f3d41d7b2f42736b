load helpers

# The output of gz-dod with these arguments, on one line.
flat() {
	gz-dod "$@" | tr '\t\n' ' |'
}

@test "binary and text stamps come back through gz-dod and gz-dec" {
	sample i64 5000 >a.bin
	sample stamps 5000 >a.txt
	sample csv 5000 | cut -d, -f1 >a.csv
	for file in a.bin a.txt a.csv; do
		gz-dod "$file" >a.gzs
		gz-dod -d a.gzs | cmp - "$file"
		gz-dec a.gzs | cmp - "$file"
		assert_at_most "$(size a.gzs)" 200
		assert_contains "$(gz-stat -j a.gzs | jq -c '.columns[0].codecs')" gorilla
	done
}

@test "input that is not stamps loses nothing" {
	sample noise 1001 >random
	printf 'one\ntwo' >words
	: >empty
	for file in random words empty; do
		gz-dod "$file" | gz-dod -d | cmp - "$file"
	done
	assert_fails 1 'no timestamps' gz-dod -p words
	assert_equal "$(flat -p empty)" ''
}

@test "differences are exact, and never overflow" {
	assert_equal "$(printf '%s\n' 5 7 7 4 | flat -p)" '5 - -|7 2 -|7 0 -2|4 -3 -3|'
	assert_equal "$(printf '%s\n' -0.25 0.5 1.125 | flat -p)" '-0.25 - -|0.5 0.75 -|1.125 0.625 -0.125|'
	assert_equal "$(printf '%s\n' 1700000000.000000001 1700000000.000000003 | flat -p)" \
		'1700000000.000000001 - -|1700000000.000000003 0.000000002 -|'
	assert_equal "$(printf '%s\n' 0.7 0.7999999999999999 0.9999999999999999 | flat -p)" '0.7 - -|0.8 0.1 -|1 0.2 0.1|'
	unhex <<<'0000000000000080 ffffffffffffff7f 0000000000000080 # INT64_MIN, INT64_MAX, INT64_MIN' >far
	assert_equal "$(gz-dod -p far | tail -n 1)" $'-9223372036854775808\t-18446744073709551615\t-36893488147419103230'
	gz-dod far | gz-dec | cmp - far
}

@test "dates in any spelling give the same differences" {
	want='2024-01-31T23:59:00 - -|2024-02-01T00:00:00 60 -|2024-02-01T00:02:00 120 60|'
	for times in '2024-01-31 23:59|2024-02-01 00:00|2024-02-01 00:02' \
		'31.01.2024 23:59|31.01.2024 24:00|01.02.2024 00:02' \
		'1/31/24 11:59 PM|2/1/24 12:00 AM|2/1/24 12:02 AM' \
		'31-Jan-2024 23:59|01-Feb-2024 00:00|01-Feb-2024 00:02' \
		'20240131 235900000|20240201 000000000|20240201 000200000' \
		'date,time,n|2024-01-31,23:59,1|2024-02-01,00:00,2|2024-02-01,00:02,3'; do
		tr '|' '\n' <<<"$times" >list
		assert_equal "$(flat -p list)" "$want"
		assert_equal "$(gz-dod list | flat -p)" "$want"
	done
	assert_equal "$(iconv -t UTF-16 list | flat -p)" "$want"
	assert_equal "$(printf '%s\n' 2024-02-01T00:59+01:00 2024-02-01T02:00+02:00 | flat -p)" \
		'2024-01-31T23:59:00Z - -|2024-02-01T00:00:00Z 60 -|'
	assert_equal "$(printf '%s\n' 23:00 23:30 24:00 | flat -p)" '23:00:00 - -|23:30:00 1800 -|24:00:00 1800 0|'
}

@test "the layout is found, or given" {
	want=$(sample stamps 200 | flat -p)
	assert_equal "$(sample i64 200 | flat -p)" "$want"
	assert_equal "$(sample tv 200 | flat -p)" "$want"
	unhex <<<'65920080 659200bc 659200f8' >narrow
	assert_equal "$(flat -p -t u32be narrow)" '1704067200 - -|1704067260 60 -|1704067320 60 0|'
	assert_fails 1 '4 bytes' gz-dod -p narrow
	assert_fails 2 bytes gz-dod -t bytes narrow
}

@test "gaps, duplicates and backward steps are listed and counted" {
	printf '1700000%s\n' 000 060 120 360 360 300 361 421 >list
	assert_equal "$(flat -g list)" "gap 4 1700000120 1700000360 240|duplicate 5 1700000360 1700000360 0|\
backward 6 1700000360 1700000300 -60|stamps: 8|first: 1700000000|last: 1700000421|step: 60 s|gaps: 1|missing: 3|\
duplicates: 1|backward steps: 1|irregular steps: 1|"
	assert_contains "$(tac list | flat -g)" 'step: -60 s|gaps: 1|missing: 3|duplicates: 1|backward steps: 1|'
	assert_contains "$(printf '2024-%02d-01\n' 1 2 3 4 5 7 8 9 | flat -g)" 'gaps: 1|missing: 1|'
	assert_contains "$(printf '%s\n' 0 99 200 298 400 1000 | flat -g)" 'step: 101|gaps: 1|missing: 5|'
	assert_contains "$(echo 5 | flat -g)" 'stamps: 1|first: 5|last: 5|step: -|'
}

@test "gaps are found on both sides of the stamps that set the step" {
	seq 40000 | sed '3d; 16386d; 16388d; 39000d' | gz-dod >a.gzs
	assert_equal "$(gz-dod -g a.gzs | awk '$1 == "gap" { print $4 }' | xargs)" '4 16387 16389 39001'
}

@test "what is ambiguous or skipped is said" {
	printf '%s\n' 01/02/2024 01/03/2024 01/04/2024 >list
	assert_fails 2 --date-order gz-dod -g list
	assert_contains "$(flat -g --date-order mdy list)" 'step: 86400 s'
	assert_fails 2 'do not go together' gz-dod -p -g list
	printf '%s\n' a,b 1,2 3,5 >table
	assert_fails 2 --time-column gz-dod -p table
	assert_equal "$(flat -p --time-column b table)" '2 - -|5 3 -|'
	{ seq 1700000000 1700000020 && echo NA && seq 1700000022 1700000040; } >holed
	assert_fails 0 skipped gz-dod -g holed
	{ echo time && seq 1700000000 1700000020 && printf '%s\n' time '# fine' '' error 1700000022; } >garbled
	assert_fails 0 'skipped: 1, from line 26' gz-dod -g garbled
}

@test "each series of a long table has its own step and gaps" {
	awk 'BEGIN { print "time,tag,n"; for (i = 0; i < 6000; i++) {
		if (i != 5000) print 1700000000 + i ",b,1"
		if (i % 2 == 0 && i != 10) print 1700000000 + i ",a,2" } }' >a.csv
	assert_fails 0 --group=tag gz-dod -g a.csv
	want='gap 19 1700000008 1700000012 4 a|gap 7501 1700004999 1700005001 2 b|'
	for tag in 'a|stamps: 2999|first: 1700000000|last: 1700005998|step: 2' \
		'b|stamps: 5999|first: 1700000000|last: 1700005999|step: 1'; do
		want+="series: $tag s|gaps: 1|missing: 1|duplicates: 0|backward steps: 0|irregular steps: 0||"
	done
	assert_equal "$(flat -g --group=tag a.csv)|" "$want"
	assert_equal "$(gz-enc -b 5K a.csv | flat -g --group 2)|" "$want"
	assert_equal "$(head -n 5 a.csv | flat -p --group=tag)" \
		'1700000000 - - b|1700000000 - - a|1700000001 1 - b|1700000002 1 0 b|'
	assert_fails 2 'goes with' gz-dod --group=tag a.csv
}
