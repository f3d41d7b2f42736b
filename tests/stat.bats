load helpers

# The JSON of gz-stat with the other arguments, through the jq filter $1.
query() {
	gz-stat -j "${@:2}" | jq -c "$1"
}

small_table() {
	printf '%s\n' time,level,note 2024-03-01T00:00:00,1.5,a 2024-03-01T00:10:00,NA,b 2024-03-01T00:20:00,-4.5, \
		2024-03-01T00:30:00,6,a
}

@test "the JSON keys are pinned" {
	sample tv 100 | gz-enc -t tv >a.gzs
	totals='"metadata","layout","raw_bytes","stored_bytes","ratio","bits_per_value","rows","blocks","streams","whole"'
	ends='"time_column","time_unit","first_time","last_time","value_column","first_value","last_value","columns"'
	assert_equal "$(query keys_unsorted a.gzs)" "[\"file\",$totals,$ends]"
	assert_equal "$(query keys_unsorted -l a.gzs)" "[\"file\",\"block_list\",$totals,$ends]"
	assert_equal "$(query keys_unsorted -m a.gzs)" "[\"file\",\"map\",\"codec_totals\",$totals,$ends]"
	assert_equal "$(query '.columns[0] | keys' a.gzs)" '["bits_per_value","codecs","name","stored_bytes","type"]'
	assert_equal "$(query '.columns[0] | keys' -v a.gzs)" \
		'["bits_per_value","codecs","max","mean","min","missing","name","stored_bytes","type"]'
	assert_equal "$(query '.block_list[0] | keys, (.columns[0] | keys)' -l a.gzs)" \
		'["columns","layout","max_time","min_time","offset","raw_bytes","rows","stored_bytes","stream","time_is_guess"]
["codec","stored_bytes"]'
	assert_equal "$(query '.codec_totals[0] | keys' -m a.gzs)" '["codec","stored_bytes","uses","values"]'
	assert_equal "$(echo 1 | query 'keys, (.trials[0] | keys)' -b)" '["file","raw_bytes","trials","whole"]
["codec","decode_mb_per_s","encode_mb_per_s","level","ratio","stored_bytes"]'
}

@test "the summary of records has their sizes, times and metadata" {
	sample tv 1000 | gz-enc -t tv -C gorilla -b 8000 -m name=cpu -m unit=% >a.gzs
	assert_equal "$(query '[.raw_bytes, .stored_bytes, .rows, .blocks, .streams, .layout, .metadata]' a.gzs)" \
		"[16000,$(size a.gzs),1000,2,1,\"i64,f64\",{\"name\":\"cpu\",\"unit\":\"%\"}]"
	assert_equal "$(query '[.first_time, .last_time, .time_unit, [.columns[].type]]' a.gzs)" \
		'[1704067200,1704127140,"s",["i64","f64"]]'
	assert_equal "$(query '(.bits_per_value - .stored_bytes / 250 | fabs) < 0.001' a.gzs)" true
	assert_contains "$(query '.columns[1].codecs' a.gzs)" gorilla
	assert_contains "$(gz-stat a.gzs)" name=cpu
	assert_contains "$(gz-stat a.gzs)" '1704127140 (2024-01-01T16:39:00 UTC)'
}

@test "a table shows its names, types, ends and statistics" {
	small_table | gz-enc >a.gzs
	assert_equal "$(query '[.layout, .rows, .first_time, .last_time, .first_value, .last_value]' a.gzs)" \
		'["text",4,"2024-03-01T00:00:00","2024-03-01T00:30:00",1.5,6]'
	assert_equal "$(query '.columns[] | [.name, .type, .min, .max, .mean, .missing]' -v a.gzs)" \
		'["time","time","2024-03-01T00:00:00","2024-03-01T00:30:00",null,0]
["level","float",-4.5,6,1,1]
["note","text",null,null,null,1]'
	gz-stat -v a.gzs | grep -E 'level +float .* -4.5 +6(.0)? +1 +1 '
}

@test "the summary sees past the top of a table, and past its totals" {
	awk 'BEGIN { print ",Details,,\nn,time,late,blank"
		for (i = 0; i < 6000; i++) print i "," 1700000000 + 1000 * i "," (i == 5000 ? 2.5 : 7) "," (i < 5000 ? "" : i)
		print "9,Total,9,9" }' | gz-enc -b 40K >a.gzs
	assert_equal "$(query '[.rows, .last_time, .value_column, .last_value, (.columns[] | .name, .type)]' a.gzs)" \
		'[6001,1705999000,3,7,"n","int","time","int","late","float","blank","int"]'
	assert_fails 0 "row 6001, column 2: 'Total' is text" gz-stat -v a.gzs
	assert_equal "$(printf '2024-03-01 0%s:00+02:00,1\n' 1 2 | gz-enc | query .first_time)" '"2024-02-29T23:00:00Z"'
	assert_equal "$(small_table | gz-enc --time-column level | query .time_column)" 2
	printf '%s\n' id,day 1500000001,2020-01-01 1500000002,2020-01-02 | gz-enc >b.gzs
	assert_fails 0 --time-column gz-stat b.gzs
	assert_fails 2 --time-column gz-stat -p b.gzs
	assert_contains "$(gz-stat -p --time-column none b.gzs)" row
}

@test "a late fraction makes a column of floats in a stacked table too" {
	awk 'BEGIN { srand(1); for (r = 1; r <= 2000; r++) { v = int(rand() * 100000)
		for (c = 1; c <= 200; c++) printf "%d%s%s", v += int(rand() * 3), r == 1501 && c == 2 ? ".5" : "", c < 200 ? "," : "\n" } }' |
		gz-enc >a.gzs
	assert_contains "$(gz-stat -m a.gzs)" stacked
	assert_equal "$(query '[.columns[0:3][].type]' a.gzs)" '["int","float","int"]'
}

@test "long recipes are whole only in JSON and in a verbose map" {
	awk 'BEGIN { for (i = 0; i < 9000; i++) print int(i * i / 977) % 1013 * 4 / 3 "e-3" }' | gz-enc -9 >a.gzs
	recipe=$(query '.columns[0].codecs[0]' a.gzs | tr -d '"')
	assert_contains "$(gz-stat -mv a.gzs)" "$recipe"
	shown=$(gz-stat -m a.gzs | awk 'END { print $NF }')
	assert_at_most ${#shown} 35
	assert_equal "${shown%%(*}" "${recipe%%(*}"
}

@test "statistics are exact for large integers, and survive extreme floats" {
	printf '%s\n' n 1700000000123456789 1700000000123456788 1700000000123456790 | gz-enc -t text >a.gzs
	assert_contains "$(gz-stat -jv a.gzs)" '"min":1700000000123456788,"max":1700000000123456790'
	unhex <<<'7fefffffffffffff 7fefffffffffffff 7ff8000000000000 fff0000000000000 # max, max, NaN, -inf' |
		gz-enc -t f64be >b.gzs
	assert_contains "$(gz-stat -jv b.gzs)" \
		'"min":"-inf","max":1.7976931348623157e+308,"mean":1.7976931348623157e+308,"missing":1'
	unhex <<<'40b62d0e ffffffffffffffff' | gz-enc -t f32be,u64 >c.gzs
	assert_contains "$(gz-stat -jv c.gzs)" '"min":5.693,'
	assert_contains "$(gz-stat -jv c.gzs)" '"max":18446744073709551615,'
}

@test "joined streams add up, and what differs is null" {
	sample f64 100 | gz-enc -t f64 -m a=1 -m b=2 >a.gzs
	sample f64 50 | gz-enc -t f64 -m b=2 -m a=1 >b.gzs
	sample i32 10 | gz-enc -t i32 >c.gzs
	filter='[.streams, .rows, .layout, .metadata, .columns[0].type]'
	assert_equal "$(cat a.gzs b.gzs | query "$filter")" '[2,150,"f64",{"a":"1","b":"2"},"f64"]'
	assert_equal "$(cat a.gzs c.gzs | query "$filter")" '[2,110,null,null,null]'
	assert_contains "$(cat a.gzs c.gzs | gz-stat)" 'differs between streams'
	assert_equal "$(query .file a.gzs c.gzs)" $'"a.gzs"\n"c.gzs"'
}

@test "empty input and plain bytes have a summary without columns" {
	assert_equal "$(gz-enc </dev/null | query '[.raw_bytes, .blocks, .bits_per_value, .columns]')" '[0,0,null,[]]'
	head -c 5000 /dev/zero | gz-enc -t bytes >a.gzs
	assert_equal "$(query '[.layout, .rows, .columns, .map, .codec_totals[0].codec]' -m a.gzs)" \
		'["bytes",0,[],[[0]],"zstd"]'
	gz-stat -m a.gzs | grep -E 'whole block +a$'
	assert_fails 1 'no rows' gz-stat -p a.gzs
}

@test "the list and the map cover every block" {
	sample tv 1300 | gz-enc -t tv -b 320 -C store >a.gzs
	assert_equal "$(gz-stat -l a.gzs | grep -c 'i64,f64')" 65
	assert_equal "$(query '.block_list | [(map(.rows) | add), .[1].min_time, .[1].offset - .[0].offset - .[0].stored_bytes]' \
		-l a.gzs)" '[1300,1704068400,0]'
	assert_equal "$(query '[(.map | length), .map[64], .codec_totals[0].values]' -m a.gzs)" '[65,[0,0],2600]'
	gz-stat -m a.gzs >map
	assert_equal "$(grep -cE '( a{10}){6}$' map) $(grep -cE ' a{5}$' map)" '2 2'
	grep -E '^ +a +130 +2600 .* store$' map
	assert_contains "$(sample csv 500 | gz-enc | gz-stat -lv)" '2024-01-01T00:00:00 to 2024-01-01T08:19:00'
	sample csv 500 | gz-enc | gz-stat -m | grep -E 'humidity +[a-e]$'
}

@test "damage is reported after what came before it" {
	sample f64 1000 | gz-enc -t f64 -b 800 -C store | head -c 3000 >a.gzs || true
	assert_fails 1 'block 4' gz-stat -jl a.gzs
	assert_equal "$(jq -c '[.whole, .blocks, (.block_list | length)]' stdout)" '[false,3,3]'
	sample f64 50 | gz-enc -t f64 >>a.gzs
	assert_fails 1 a.gzs gz-stat -j a.gzs
	assert_equal "$(jq -c '[.whole, .streams, .rows]' stdout)" '[false,2,350]'
	small_table >raw.csv
	assert_fails 1 'not a gzs stream' gz-stat raw.csv
	assert_equal "$(size stdout)" 0
}

@test "an ambiguous date is left out of a summary, and stops a plot" {
	printf '%s\n' day,n 01/02/2024,1 01/03/2024,2 01/04/2024,3 | gz-enc >a.gzs
	assert_fails 0 --date-order gz-stat -jv a.gzs
	assert_equal "$(jq -c '[.first_time, .columns[0].min, .columns[1].max]' stdout)" '[null,null,3]'
	assert_equal "$(query .last_time --date-order dmy a.gzs)" '"2024-04-01T00:00:00"'
	assert_fails 2 --date-order gz-stat -p a.gzs
}

@test "names and tags stay text" {
	name=$'<b>&"\\\e[31m\n\xc2\x9b\xe2\x80\xae\xb0\xed\xa0\x80'
	small_table | sed $'1s/level/<i>\xc2\x9b\xc3\xa9/' | gz-enc -m "name=$name" -m $'\t<k>=v' >a.gzs
	for flags in -v -m -p -j; do
		gz-stat "$flags" a.gzs | python3 -c 'import sys
assert sys.stdin.buffer.read().decode().replace("\n", "").replace("\xa0", "").isprintable()'
	done
	assert_equal "$(gz-stat -j a.gzs | jq -a .metadata.name)" '"<b>&\"\\\u001b[31m\n\u009b\u202e\u00b0\u00ed\u00a0\u0080"'
	gz-stat -p -o a.svg a.gzs
	python3 -c 'import xml.etree.ElementTree as tree
nodes = list(tree.parse("a.svg").iter())
assert {node.tag.split("}")[1] for node in nodes} == {"svg", "rect", "path", "text"}
assert any((node.text or "").startswith("<i>\\x9b\xe9") for node in nodes)'
}

@test "a plot keeps one spike among many rows, in its place" {
	awk 'BEGIN { for (i = 0; i < 100000; i++) print i == 50000 ? 100 : i % 2 }' | gz-enc >a.gzs
	LC_ALL=C COLUMNS=60 gz-stat -p a.gzs >plot
	assert_contains "$(cat plot)" 'column 1: 0 to 100'
	grep -E '^100 \+ {27}\|$' plot
	assert_at_most "$(wc -L <plot)" 60
	LC_ALL=C.UTF-8 gz-stat -p a.gzs | grep -F '100 ┤'
}

@test "a plot has dates, and draws the columns asked for" {
	sample csv 5000 | gz-enc >a.gzs
	gz-stat -p -k pressure,2 a.gzs >plot
	assert_equal "$(grep -oE '[a-z]+:' plot | xargs)" 'pressure: temperature:'
	assert_contains "$(cat plot)" 2024-01-03
	assert_contains "$(gz-stat -p -o - a.gzs)" '>2024-01-03 00:00</text>'
	assert_contains "$(sample stamps 100 | gz-enc | gz-stat -p)" row
	assert_contains "$(gz-dec a.gzs | tail -n +2 | cut -c12- | gz-enc | gz-stat -p -k 2-3)" days
	assert_contains "$(gz-stat -p -k site a.gzs)" 'site: no values'
	assert_fails 2 "'wind' is none of" gz-stat -p -k wind a.gzs
	sample wide 50 | gz-enc >wide.gzs
	assert_fails 0 'drew 4 of' gz-stat -p wide.gzs
	assert_fails 2 'at most 16' gz-stat -p -k "$(seq -s, 17)" wide.gzs
	cat a.gzs wide.gzs >both.gzs
	assert_fails 2 'row 5001' gz-stat -p both.gzs
}

@test "the comparison has the sizes that gz-enc gives" {
	sample f64 2000 >a.bin
	gz-stat -b -j -t f64 a.bin >result
	assert_equal "$(jq -c '[.trials[] | .level // .codec]' result)" '["read",1,2,3,4,5,6,7,8,9,"store","gorilla","gorilla-rle"]'
	assert_equal "$(jq '.trials[1].stored_bytes' result)" "$(gz-enc -1 -t f64 a.bin | wc -c)"
	assert_equal "$(jq 'all(.trials[]; .decode_mb_per_s > 0)' result)" true
	assert_equal "$(sample i32 500 | gz-stat -b -t i32 | awk '$2 == "-" { print $1 }' | xargs)" \
		'read store gorilla gorilla-rle gorilla32 tripack'
}

@test "options that do not go together are refused" {
	assert_fails 2 'do not go together' gz-stat -l -m
	assert_fails 2 JSON gz-stat -p -j
	assert_fails 2 --plot gz-stat -k 1
	assert_fails 2 --bench gz-stat -t f64
	assert_fails 2 'a layout is' gz-stat -b -t f65
	assert_fails 2 'one input' gz-stat -p -o a.svg a b
	assert_fails 2 'name it .svg' gz-stat -p -o a.PNG a
}

@test "joined tables are matched by name" {
	printf '%s\n' time,a,b 2024-01-01,1,100 2024-01-02,2,200 | gz-enc >a.gzs
	printf '%s\n' time,c,b 2024-01-03,0.5,300 | gz-enc >>a.gzs
	assert_equal "$(query '[.columns[1:][] | [.name, .max, .missing]]' -v a.gzs)" '[["a",2,1],["b",300,0],["c",0.5,2]]'
	sample csv 3000 | tee b.csv | gz-enc >b.gzs
	awk -F, -v OFS=, '{ print $1, $5, $4, $3, $2 }' b.csv | gz-enc >c.gzs
	assert_equal "$(cat b.gzs c.gzs | query '.columns[4].stored_bytes')" \
		$(($(query '.columns[4].stored_bytes' b.gzs) + $(query '.columns[1].stored_bytes' c.gzs)))
}

@test "no figure and no plot depends on the blocks, the level or the threads" {
	awk 'BEGIN { srand(2); print "time,tag,real,whole"; for (i = 0; i < 9000; i++)
		printf "%d,t%d,%s,%s\n", 1700000000 + i % 4500, i / 4500, i % 97 ? (rand() - 0.5) * 10 ^ (i % 17) : "NA",
			i == 7000 ? 0.1 : i % 89 ? int(rand() * 1e9) : "" }' >a.csv
	for flags in '-1 -b 1000' '-b 33K' -9; do
		# shellcheck disable=SC2086 # several flags
		gz-enc $flags a.csv >a.gzs
		for threads in 1 3; do
			{
				query '[(.columns[] | [.type, .min, .max, .mean, .missing]), .groups]' -T "$threads" -g tag a.gzs
				gz-stat -T "$threads" -p -o - a.gzs
			} | cksum
		done
	done >sums
	assert_equal "$(uniq sums | wc -l)" 1
}

@test "a long table has figures for each series, and says so without being asked" {
	printf '%s\n' time,land,level 2024-01-0{1,2,3},{NA\,1,DE\,2.5,\,7} 2024-01-04,DE,3.5 | gz-enc >a.gzs
	gz-dec a.gzs | grep -v NA | gz-enc >b.gzs
	assert_fails 0 '--group=land takes' gz-stat -v b.gzs
	assert_equal "$(query '.groups[] | [.tags.land, .rows, .columns[1].name, .columns[1].mean]' -g land a.gzs)" \
		'[null,3,"level",7]
["DE",4,"level",2.75]
["NA",3,"level",1]'
	gz-stat -g land a.gzs | grep -E '^  DE +4 +3 +level +2.5 +3.5 +2.75 +0$'
	assert_equal "$(query '[.rows, .selected_rows, .first_time, .columns[2].max]' -qv -s 2024-01-02 -W 'level < 3' a.gzs)" \
		'[10,4,"2024-01-02T00:00:00",2.5]'
	assert_fails 2 "--group: 'town' is none" gz-stat -g town a.gzs
}

@test "series are found side by side, one after another and in turn, but not in a status or a weekday" {
	# series TIME TAG prints the warning on 6000 rows, for these two expressions in i.
	series() {
		awk 'BEGIN { srand(1); print "time,tag,n"; for (i = 0; i < 6000; i++) print 1700000000 + '"$1"' "," '"$2"' "," i % 997 }' |
			gz-enc | { gz-stat -v >/dev/null; } 2>&1
	}
	assert_contains "$(series 'int(i / 3)' '"s" i % 3')" --group=tag
	assert_contains "$(series 'int(i / 3)' 'i % 3')" --group=tag
	assert_contains "$(series 'i % 4400' '"s" int(i / 4400)')" --group=tag
	assert_contains "$(series i '"s" i % 3')" --group=tag
	printf '%s\n' time,site,a,b,n 2024-01-0{1,2,3},roof,{x,y},{p,q},1 | gz-enc >a.gzs
	assert_fails 0 '--group=a,b takes' gz-stat -v a.gzs
	assert_contains "$(gz-stat -p a.gzs)" 'a,b:  * x,p  o x,q  + y,p  x y,q'
	assert_equal "$(series i '(rand() < 0.8 ? "ok" : "bad")')" ''
	assert_equal "$(series 'i * 86400' '"day" i % 7')" ''
	assert_equal "$(series 'int(i / 3)' 'int(rand() * 900)')" ''
}

@test "a plot has a line and a mark for each series, with units and a logarithmic axis" {
	awk 'BEGIN { print "time,tag,flow"; for (s = 0; s < 3; s++) for (i = 0; i < 3000; i++)
		print 1700000000 + i ",<" s ">," 10 ^ s " kW" }' | gz-enc -b 9K >a.gzs
	LC_ALL=C COLUMNS=50 gz-stat -p a.gzs >plot
	assert_contains "$(cat plot)" $'tag:  * <0>  o <1>  + <2>\n\n     flow (kW): 1 to 100, logarithmic'
	assert_equal "$(grep -E '[*o+]{45}' plot | cut -c1-6 | xargs)" '100 ++ 10 +o 1 +*'
	assert_contains "$(gz-stat -p --linear a.gzs)" $'1 to 100\n'
	gz-stat -p -o a.svg a.gzs
	assert_equal "$(grep -o 'none" stroke="#[0-9a-f]\{6\}' a.svg | sort -u | wc -l)" 3
	assert_contains "$(cat a.svg)" '>&#60;2&#62;</text>'
	printf '%s\n' time,tag,n 2024-01-0{1,2},t{10..22},0 2024-01-03,t10,1 | gz-enc >b.gzs
	assert_fails 0 --group=tag gz-stat -p b.gzs
	assert_fails 0 'first 12 of 13 series' gz-stat -p -g tag b.gzs
	assert_fails 0 'left out: 2' gz-stat -pL -W tag=t10 b.gzs
}
