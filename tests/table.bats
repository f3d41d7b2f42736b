#!/usr/bin/env bats
# Tables in text, through the tools.
load helpers

# Every form of the group round-trips, is coded by column, and is at most a tenth larger than the clean table.
check_forms() {
	python3 "$ROOT/tests/table/forms.py" "$1"
	round_trip clean
	local form limit=$(($(size clean.gzs) * 11 / 10))
	for form in forms/*; do
		echo "$form"
		round_trip "$form"
		assert_at_most "$(size "${form##*/}.gzs")" "$limit"
	done
}

# stat_of STREAM EXPRESSION evaluates Python on s, what gz-stat -j says.
stat_of() {
	gz-stat -j "$1" | python3 -c "import json, sys; s = json.load(sys.stdin); print($2)"
}

# draws COUNT LIMIT prints seeded numbers below the limit. Each awk has a rand() of its own.
draws() {
	awk -v count="$1" -v limit="$2" 'BEGIN { for (x = 1; count--;) print (x = x * 16807 % 2147483647) % limit }'
}

# near_zstd FILE
near_zstd() {
	round_trip "$1"
	assert_at_most "$(size "$1.gzs")" $(($(zstd -3 -c "$1" | wc -c) * 102 / 100 + 80))
}

# in_flat_memory FILE round-trips it on two threads.
in_flat_memory() {
	need_plain_build
	within 150 gz-enc -T 2 <"$1" >big.gzs
	within 150 gz-dec -T 2 big.gzs | cmp - "$1"
}

@test "separators, line ends, quotes, encodings and rows that are not data" {
	check_forms dialects
	for form in semicolon title-and-notes joined quoted-line-break utf-16be; do
		assert_equal "$(stat_of $form.gzs "s['rows'], *(c['name'] + ':' + c['type'] for c in s['columns'])")" \
			"3000 time:time flow:float level:float site:text"
	done
}

@test "a table may start with an empty field" {
	printf ',8,0,19.08,33' >in
	round_trip in
	assert_equal "$(gz-cut -k 4 in.gzs | gz-dec)" 19.08
}

@test "numbers in any spelling" {
	check_forms numbers
}

@test "times in any spelling" {
	check_forms times
}

@test "series that take turns, and columns that copy or follow others" {
	check_forms relations
}

@test "the locale does not matter" {
	sample csv 2000 >in.csv
	LC_ALL=C gz-enc in.csv >c.gzs
	for locale in C.UTF-8 de_DE.UTF-8; do
		env LC_ALL=$locale gz-enc in.csv | cmp - c.gzs
		env LC_ALL=$locale gz-dec c.gzs | cmp - in.csv
	done
}

@test "one number a line, and 10,000 columns" {
	seq -f %.2f 0 0.25 5000 >narrow
	round_trip narrow
	assert_at_most "$(size narrow.gzs)" 100
	awk 'BEGIN { for (r = 0; r < 20; r++) for (c = 1; c <= 10000; c++) printf "%d%s", c * (r + 7), c < 10000 ? "," : "\n" }' >wide
	round_trip wide
	assert_equal "$(stat_of wide.gzs "s['rows'], len(s['columns']), {c['type'] for c in s['columns']}")" "20 10000 {'int'}"
	assert_at_most "$(size wide.gzs)" 150000
}

@test "series along the rows cost what they do one number a line, and can still be cut" {
	sample wide 12000 | tail -n +2 | cut -d , -f 2- | python3 -c '
import sys
for series in zip(*(line.strip().split(",") for line in sys.stdin)):
    print(*series, sep=",")' >across
	tr , '\n' <across >down
	round_trip down
	round_trip across -b 8M
	assert_at_most "$(size across.gzs)" $(($(size down.gzs) * 103 / 100))
	assert_contains "$(gz-stat -m across.gzs)" stacked
	gz-cut -r 3-7 -k 2,9000 across.gzs | gz-dec | cmp - <(sed -n 3,7p across | cut -d , -f 2,9000)
	paste -s -d , down >line
	round_trip line -b 1M
	assert_at_most "$(size line.gzs)" $(($(size down.gzs) * 103 / 100))
}

@test "tiny tables and odd lines" {
	for text in 't,v\n1,2\n \n' '1' '1\n' ',' '\n\n' '"' 't,v\n' '1,2\r' '1,2\n3\n4,5,6' '\xff\xfe1' '\xef\xbb\xbf'; do
		printf '%b' "$text" >tiny
		round_trip tiny
		round_trip tiny -t text
		round_trip tiny -t text -b 1
	done
}

@test "dialects that are easily mistaken" {
	while read -r rows columns text; do
		printf '%b' "$text" | gz-enc >in.gzs
		assert_equal "$text $(stat_of in.gzs "s['rows'], len(s['columns'])")" "$text $rows $columns"
	done <<-'END'
		2 2 time,v\n2020-01-01,1\n2020-01-02
		5 2 time,v\n1,1\n2,2\n3,three\n4,4\n5,5\n
		3 1 flow\n1,5\n2,25\n3,5\n
		2 3 20200131 235959123 5\n20200201 000000001 6\n
		2 2 2020-01-31 10:00:00,1.5 kWh\n2020-01-31 11:00:00,2.5 kWh\n
	END
}

@test "an odd line costs about its own length" {
	sample csv 5000 >clean
	round_trip clean
	sed -e '1000s/,.*//' -e '2000s/$/,one,too,many/' -e '3000i The logger was restarted' -e '4000s/,[^,]*/,12..5/' clean >odd
	round_trip odd
	assert_at_most "$(size odd.gzs)" $(($(size clean.gzs) + 200))
}

@test "blocks end at row ends, and not inside quotes" {
	awk 'BEGIN { for (i = 0; i < 2000; i++) printf "%d,\"two\nlines, %d\",%.1f\n", 1700000000 + i, i % 7, i / 2 }' >in.csv
	round_trip in.csv -b 1000
	for shard in 1 2 3 4 5 6 7; do
		gz-cut -n $shard/7 in.csv.gzs | gz-dec >part
		[[ $(head -n 1 part) == 17*\"two && $(tail -n 1 part) == lines* ]]
	done
	assert_equal "$(stat_of in.csv.gzs "s['rows']")" 2000
}

@test "prose, source code, JSON and logs cost what zstd makes of them" {
	cat "$ROOT"/man/*.[137] >prose
	cat "$ROOT"/lib/{cells,text}/*.c >code
	sample csv 4000 | awk -F, '{ printf "{\"time\": \"%s\", \"flow\": %s}\n", $1, $2 }' >lines.json
	sample csv 4000 | awk -F, '{ printf " {\n  \"at\": \"%s\",\n  \"flow\": %s\n },\n", $1, $2 }' >indented.json
	sample csv 4000 | awk -F, '{ print $1, (NR % 9 ? "INFO served /item/" NR * 7919 % 300 : "WARN slow disk, again") }' >log
	draws 20000 900 | awk '{ print $1 * 7919 % 99991, $1 * $1, $1 * 613 % 7001 }' >calls
	for file in prose code lines.json indented.json log calls; do
		near_zstd $file
	done
}

@test "no level is noticeably larger than the one below, and all beat zstd" {
	sample csv 6000 >short
	draws 6000 200 | awk '{ printf "%d,%.17g\n", 1700000000 + 60 * NR, sin($1) }' >repeated
	for file in short repeated; do
		limit=$(zstd -3 -c $file | wc -c)
		for level in 1 2 3 4 5 6 7 8 9; do
			round_trip $file -$level
			assert_at_most "$(size $file.gzs)" "$limit"
			limit=$(($(size $file.gzs) * 102 / 100))
		done
	done
}

@test "a long table takes flat memory, and a quote that never closes leaves its rows columns" {
	sample csv 100000 >part
	cat <(printf 't,v\n1,"') <(copies 24 part) >long
	in_flat_memory long
	assert_at_most "$(size big.gzs)" $(($(gz-enc part | wc -c) * 26))
}

@test "so do the shortest fields, and a line of 100 MB" {
	head -c 9M <(yes $'1,2,3,4,5,6\n2,4,6,8,0,1\n7,7,3,1,0,9') >short
	in_flat_memory short
	printf '12.5,%.0s' {1..1000} >thousand
	copies 200 thousand >part
	copies 100 part >line
	in_flat_memory line
}

@test "the corpus round-trips, to the same stream on any processor" {
	need_shared
	for file in "$SHARED"/corpus/csv/*; do
		head -c 80000 "$file" >part
		gz-enc <part >part.gzs
		GZS_CPU=portable gz-enc <part | cmp - part.gzs
		gz-dec part.gzs | cmp - part
	done
}

@test "a row that starts with a spreadsheet's error value is data, and a row commented out is not" {
	printf 'a,b\n#N/A,1\n2,3\n#4,5\n#DIV/0!,6\n7,8\n9,10\n' >errors.csv
	round_trip errors.csv
	assert_equal "$(gz-cut -k b errors.csv.gzs | gz-dec | xargs)" 'b 1 3 6 8 10'
}
