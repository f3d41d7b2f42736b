load helpers

# cut_text TEXT FLAGS... prints the cut of what printf makes of TEXT.
cut_text() {
	printf '%b' "$1" | gz-enc >text.gzs
	gz-cut "${@:2}" text.gzs | gz-dec
}

# refuses TEXT PART FLAGS...
refuses() {
	printf '%b' "$1" | gz-enc >text.gzs
	assert_fails 2 "$2" gz-cut "${@:3}" text.gzs
}

make_table() {
	sample csv 6000 >data.csv
	gz-enc -b 8K -m name=weather data.csv >data.gzs
}

@test "agrees with a plain filter on generated data" {
	python3 "$ROOT/tests/cut/plain_filter.py" generated
}

@test "agrees with a plain filter on every corpus file that has a time column" {
	need_shared
	python3 "$ROOT/tests/cut/plain_filter.py" "$SHARED/corpus"
}

@test "skips and copies blocks, from a file and from a pipe, and keeps metadata" {
	make_table
	gz-cut -v -s 2024-01-02 -e 2024-01-03 data.gzs 2>note >day.gzs
	[[ $(<note) =~ 1440\ rows\ kept.\ [12][0-9]\ blocks\ skipped,\ [5-9]\ copied ]] || fail "$(<note)"
	gz-dec day.gzs | cmp - <(grep -e ^time -e ^2024-01-02 data.csv)
	gz-cut -s 2024-01-02 -e 2024-01-03 < <(cat data.gzs) | cmp - day.gzs
	grep -aq weather day.gzs
}

@test "damage is seen where it is read, and only there" {
	make_table
	flip_byte data.gzs $(($(size data.gzs) - 60))
	gz-cut -e 2024-01-02 data.gzs | gz-dec -t
	assert_fails 1 "checksum mismatch" gz-cut -s 2024-01-02 data.gzs
	run ! gz-dec -t stdout
	assert_fails 1 "checksum mismatch" gz-cut -n 2/2 -o part.gzs data.gzs
	[[ ! -e part.gzs ]]
	assert_fails 1 "not a gzs stream" gz-cut -r 1 data.csv
}

@test "columns of a table, by name, number and range" {
	make_table
	gz-cut -k time,3-4 data.gzs | gz-dec | cmp - <(cut -d, -f1,3,4 data.csv)
	gz-cut -k site,2,2 -r 100-5000 data.gzs | gz-dec |
		cmp - <(sed -n '1p;101,5001p' data.csv | sed -E 's/^[^,]*,([^,]*),.*,(.*)/\2,\1,\1/')
	gz-cut -k 4- -s 2024-01-04 data.gzs | gz-dec | cmp - <(grep -v '^2024-01-0[123]' data.csv | cut -d, -f4-)
	assert_fails 2 "'wind' is none of the 5 columns" gz-cut -k time,wind data.gzs
	assert_fails 2 "'6' is none" gz-cut -k 6 data.gzs
}

@test "columns with quotes, odd names, short rows and blanks" {
	assert_equal "$(cut_text 'Title\n"a,b",1,c\n1,"x\ny",3\n4,5\n7,8,9\n1,2,3\n' -k 'c,a,b,1')" \
		$'c,"a,b",1\n3,1,"x\ny"\n,4,5\n9,7,8\n3,1,2'
	assert_equal "$(cut_text 't;\xb0C\r\n1;2,5\r\n2;3,5\r\n' -k '°C' | tail -n 1)" $'3,5\r'
	assert_equal "$(cut_text 'a    b\n1  2.5\n2 13.5\n' -k b,a)" $'    b a\n  2.5 1\n 13.5 2'
}

@test "columns and times of records" {
	sample tv 3000 >data.tv
	gz-enc -t tv -b 4K data.tv >data.gzs
	gz-cut -k 2,1 data.gzs | gz-cut -k 2,1 | gz-dec | cmp - data.tv
	gz-cut -k 2 data.gzs | gz-dec | od -An -v -w8 -tx1 | cmp - <(od -An -v -w16 -tx1 data.tv | cut -c25-)
	gz-enc -t u8,i16be,f32,f64be,i8 -b 4K data.tv | gz-cut -k 1-5 | gz-dec | cmp - data.tv
	gz-cut -s 2024-01-01T01:00 -e 2024-01-01T04:00+02:00 data.gzs | gz-dec | cmp - <(head -c 1920 data.tv | tail -c 960)
	head -c 100 data.tv | gz-enc -t tv | gz-cut -r 6- 2>note | gz-dec | cmp - <(head -c 96 data.tv | tail -c 16)
	assert_contains "$(<note)" "left out 4 bytes"
	gz-enc -t f64 data.tv >values.gzs
	assert_fails 2 --time-column gz-cut -s 1 values.gzs
}

@test "shards join to the original, end at row ends and are about equal" {
	make_table
	sample noise 30000 >noise.bin
	gz-enc -b 4K noise.bin >noise.gzs
	for n in 1 3 50; do
		for k in $(seq $n); do gz-cut -n "$k/$n" data.gzs noise.gzs; done | gz-dec | cmp - <(cat data.csv noise.bin)
	done
	gz-cut -n 2/3 < <(cat data.gzs) | gz-dec >part.csv
	assert_equal "$(head -c 5 part.csv)$(tail -c 1 part.csv)" 2024-
	assert_at_most $(($(size part.csv) - 8192)) $(($(size data.csv) / 3))
	assert_at_most $(($(size data.csv) / 3)) $(($(size part.csv) + 8192))
	for k in 1 2; do gz-cut -n $k/2 -k site data.gzs; done | gz-dec | cmp - <(cut -d, -f5 data.csv)
}

@test "rows that blocks split stay whole" {
	sample csv 60 >data.csv
	gz-enc -b 25 -t text data.csv >data.gzs
	gz-cut -r 10-20 data.gzs | gz-dec | cmp - <(sed -n '1p;11,21p' data.csv)
	gz-cut -n 2/3 data.gzs | gz-dec >part.csv
	grep -xFf part.csv data.csv | cmp - part.csv
	gz-enc -b 100 -t bytes data.csv | gz-cut -s 2024-01-01T00:50 | gz-dec | cmp - <(sed -n '1p;52,$p' data.csv)
}

@test "joined streams are counted through, under one header until the columns change" {
	printf 't,a\n1,2\n2,3' | gz-enc >a.gzs
	printf 't,a\n3,4\n4,5\n' | gz-enc >b.gzs
	printf '5,6\n' | gz-enc -m unit=m >c.gzs
	printf 'a;t;b\n7;6;8\n8;7;9\n' | gz-enc >d.gzs
	gz-enc </dev/null >empty.gzs
	assert_equal "$(cat a.gzs empty.gzs b.gzs c.gzs d.gzs | gz-cut -r 2-6 | gz-dec)" $'t,a\n2,3\n3,4\n4,5\n5,6\na;t;b\n7;6;8'
	assert_equal "$(gz-cut -s 4 -k a --time-column t b.gzs c.gzs d.gzs | gz-dec)" $'a\n5\n6\na\n7\n8'
	assert_equal "$(gz-cut -s 1 empty.gzs | gz-dec)" ""
	assert_equal "$(gz-cut -r 9 a.gzs | gz-cut -k a | gz-dec)" a
}

@test "a run that was killed does not hide the next" {
	make_table
	head -c $(($(size data.gzs) / 2)) data.gzs | cat - data.gzs >log.gzs
	assert_fails 1 "unfinished stream" gz-cut -s 2024-01-05 log.gzs
	gz-dec stdout | cmp - <(grep -e ^time -e ^2024-01-05 data.csv)
	assert_fails 1 "unfinished stream" gz-cut -s 2024-01-05 < <(cat log.gzs)
	gz-dec stdout | cmp - <(grep -e ^time -e ^2024-01-05 data.csv)
	for k in 1 2 3; do gz-cut -n $k/3 log.gzs 2>note || true; done | gz-dec | cmp - <(gz-dec log.gzs 2>note)
}

@test "zones, fractions, 24:00 and large epochs" {
	assert_equal "$(cut_text '2021-10-31 02:30+02:00,1\n2021-10-31 02:30+01:00,2\n' -s 2021-10-31T01:00 -k 2)" 2
	assert_equal "$(cut_text '2021-01-01 00:00:00.25,1\n2021-01-01 00:00:00.5,2\n' -e 2021-01-01T00:00:00.5 -k 2)" 1
	assert_equal "$(cut_text '12/31/1999,23:00,1\n12/31/1999,24:00,2\n' -s 2000 -k 3)" 2
	assert_equal "$(cut_text '1700000000123456789,1\n1700000000123456790,2\n' -s 1700000000123456790 -k 2)" 2
	assert_equal "$(cut_text '1700000000123456789,1\n1700000000123456790,2\n' -s 1000-01 -e 9999-01 -k 2)" $'1\n2'
	assert_equal "$(cut_text 'time_ms,v\n-1.5,1\n1000,2\n' -e 1970-01-01T00:00:01 -s -1.5 -k v)" $'v\n1'
	assert_equal "$(cut_text '2020-01-30,1\n2020-01-31,2\n' -s 20200131 -e 1600000000 -k 2)" 2
}

@test "doubt is never settled silently" {
	refuses '01/02/2020,1\n02/02/2020,2\n' --date-order -s 2020-01-15
	assert_equal "$(gz-cut -s 2020-01-15 -k 2 --date-order mdy text.gzs | gz-dec)" 2
	assert_equal "$(gz-cut -r 2 text.gzs | gz-dec)" 02/02/2020,2
	refuses '13/02/2020,1\n14/02/2020,2\n' "order given by --date-order" -s 2020 --date-order mdy
	refuses 'time,v\n5,1\n6,2\n' --time-unit -s 1970-01-01
	assert_equal "$(gz-cut -s 1970-01-01T00:00:06 --time-unit s text.gzs | gz-dec)" $'time,v\n6,2'
	refuses 'a,b\n5,1\n3,2\n' --time-column -s 4
	refuses 'a,b\n5,1\n3,2\n' "no column 'c'" -s 4 --time-column c
	refuses 'id,day\n1500000001,2020-01-01\n1500000002,2020-01-02\n' "column 1 or 2" -s 2020
	refuses 'date,time\n44838,10:00\n44839,11:00\n' "column 1 or 2" -s 10:30
	refuses 'ts_id,v\n5,1\n6,2\n' "no time column" -s 6
	refuses 'time;v\n1,250;1\n1,500;2\n' --decimal -s 1.3
	assert_equal "$(gz-cut -s 1.3 --decimal , text.gzs | gz-dec)" $'time;v\n1,500;2'
	refuses '2020-01-30,1\n2020-01-31,2\n' --time-unit -s 17
	refuses '2020-01-30,1\n2020-01-31,2\n' "needs its date" -s 09:30
	refuses '09:00,1\n10:00,2\n' "times of day alone" -s 2020-01-01
	refuses 'Some words,\nand more words.\n' "neither a table of numbers or times nor records" -r 1
	printf 'Some words,\nand more words.\n' | gz-enc -t text >text.gzs
	assert_fails 0 "found no data rows" gz-cut -r 1 text.gzs
	sample csv 50 | gz-enc | gz-cut -k site >text.gzs
	assert_fails 2 "neither a table" gz-cut -r 1 text.gzs
}

@test "a late row settles the order of day and month" {
	sample csv 20000 | sed -E 's|^(....)-(..)-(..)|\3/\2/\1|' >data.csv
	gz-enc -b 16K data.csv | gz-cut -s 2024-01-02 -e 2024-01-03 | gz-dec | cmp - <(grep -e ^time -e ^02/ data.csv)
}

@test "another time column than the encoder's is not skipped by" {
	paste -d, <(sample csv 3000 | cut -d, -f1) <(echo left; seq 3000 -1 1) >data.csv
	gz-enc -b 4K data.csv | gz-cut --time-column left -e 11 | gz-dec | cmp - <(sed -n '1p;2992,$p' data.csv)
}

@test "whole blocks and stored columns are copied, also the first" {
	make_table
	gz-cut -r 1- data.gzs | cmp - data.gzs
	gz-cut -v -k time,humidity data.gzs 2>note >part.gzs
	assert_contains "$(<note)" "0 blocks skipped, 32 copied"
	gz-cut -v -s 2024-01-05 part.gzs 2>note | gz-dec | cmp - <(grep -e ^time -e ^2024-01-05 data.csv | cut -d, -f1,3)
	assert_contains "$(<note)" "30 blocks skipped, 1 copied"
}

@test "what gz-enc was told need not be said again" {
	paste -d, <(sample csv 3000 | cut -d, -f1,2) <(echo left; seq 3000 -1 1) >data.csv
	gz-enc -b 4K --time-column left --time-unit s data.csv >data.gzs
	gz-cut -e 1970-01-01T00:00:11 data.gzs | gz-dec | cmp - <(sed -n '1p;2992,$p' data.csv)
	gz-cut -n 2/2 data.gzs | gz-cut -e 11 | gz-dec | cmp - <(tail -n 10 data.csv)
	assert_equal "$(gz-cut -k 3,2 data.gzs | gz-cut -e 2 | gz-cut -k left | gz-dec)" $'left\n1'
	assert_equal "$(gz-cut -k 1 data.gzs | gz-cut -e 2024-01-01T00:01 | gz-dec)" $'time\n2024-01-01 00:00:00'
	gz-cut --time-column time -s 2024-01-02 data.gzs | gz-cut -s 1000 -e 1001 | gz-dec | cmp - <(sed -n '1p;2002p' data.csv)
}

@test "a cut remembers the order of day and month" {
	printf '%s/02/2020,1\n' 01 02 13 | gz-enc | gz-cut -r 1-2 >part.gzs
	assert_equal "$(gz-cut -s 2020-02-02 part.gzs | gz-dec)" 02/02/2020,1
}

@test "a row whose time cannot be read is left out with a warning" {
	sample csv 100 | sed '51s/^2024-01-01/2024-13-45/; 61s/^[^,]*//' | gz-enc >data.gzs
	assert_fails 0 "left out: 1, from row 50" gz-cut -s 2024 data.gzs
	assert_equal "$(gz-dec stdout | wc -l)" 99
}

@test "a note after a selected row is left out with a warning, wherever blocks end, and a comment without one" {
	sample csv 100 | sed '21s/.*/# a comment/; 51s/[^,]\{1,\}/lost/g' >data.csv
	for bytes in 1M "$(head -n 50 data.csv | wc -c)" "$(head -n 51 data.csv | wc -c)"; do
		gz-enc -b "$bytes" data.csv >data.gzs
		for selection in -r1- -s2024 -k2; do
			assert_fails 0 "left out: 1, the first after row 48" gz-cut "$selection" data.gzs
			assert_equal "$(gz-dec stdout | wc -l)" 99
		done
		for rows in 1-47 49-; do
			assert_equal "$(gz-cut -r "$rows" data.gzs 2>&1 >part.gzs)" ''
		done
	done
	head -n 51 data.csv | gz-enc >data.gzs
	assert_fails 0 "left out: 1, the first after row 48" gz-cut -r 1- data.gzs
}

@test "wrong usage" {
	assert_fails 2 "nothing to select" gz-cut
	for rows in 0 5-4 x - 1-2-3 1-0 99999999999999999999; do assert_fails 2 --rows gz-cut -r $rows; done
	for shard in 0/2 3/2 1 1/0 /2 1/2x; do assert_fails 2 --shard gz-cut -n $shard; done
	assert_fails 2 "takes a date" gz-cut -s 01/02/2020
	assert_fails 2 "takes s, ms" gz-cut -s 1 --time-unit h
	refuses 't,v\n1,2\n2,3\n' "before --start" -s 2 -e 1
}
