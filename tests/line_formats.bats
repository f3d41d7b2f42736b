#!/usr/bin/env bats
# The rows and columns of JSON Lines, Influx, Prometheus text and logfmt.
load helpers

text() {
	python3 "$ROOT/tests/lines/generate.py" "$@"
}

# assert_cells LINE... wants the last argument as the scan of the others.
assert_cells() {
	assert_equal "$(printf '%s\n' "${@:1:$#-1}" | cells)" "${*: -1}"
}

# cut_lines OPTION... <LINES
cut_lines() {
	gz-enc | gz-cut "$@" | gz-dec
}

@test "cells are those of other parsers, and cuts those of a filter, on random lines" {
	python3 "$ROOT/tests/lines/agree.py" 5
}

@test "the same holds on the samples" {
	need_shared
	need_plain_build
	python3 "$ROOT/tests/lines/agree.py" "$SHARED"/samples/lines/{*.lp,*.prom,k6*.jsonl,sage*.jsonl}
}

@test "JSON: escapes, halves of characters, duplicates and long numbers" {
	assert_cells '{"a\u0041":"\ud83d\ude00\ud83d\/\t","b":{},"c":{"d":null}}' '{"aA":"😀�/\u0009"}'
	assert_cells '{"v":1,"v":18446744073709551615, "w" : [ 1,{"x":"]"} ] }' \
		'{"v":18446744073709551615,"w":"[ 1,{\u0022x\u0022:\u0022]\u0022} ]"}'
}

@test "Influx: escapes, types, and a tag with the name of a field" {
	assert_cells 'a\ b\=,x\==1\,2,v=c\d v=2u,s="\\\" ,\x",b=T -5' \
		'{"measurement":"a b\u005c=","x=":"1,2","v_tag":"c\u005cd","v":2,"s":"\u005c\u0022 ,\u005cx","b":"true","time":-5}'
}

@test "Prometheus: quoted names, a dump, an exemplar, and a label named value" {
	assert_cells '{"a.b", "c d"="\x41\n"} -Inf' '{"metric":"a.b","c d":"A\u000a","value":-Infinity}'
	assert_cells '{__name__="up", value="x"} NaN 5' '{"metric":"up","value_tag":"x","time":5}'
	assert_cells '# TYPE a counter' 'a_total +Inf # {id="7"} 1 1700000000' '{"metric":"a_total","value":Infinity}'
}

@test "logfmt: flags, empty values and quotes" {
	assert_cells 'a=1 b= c="x \"y\"" d e=u=v' '{"a":1,"c":"x \u0022y\u0022","d":"true","e":"u=v"}'
}

@test "tables that resemble a line format stay tables, and --separator makes one of any" {
	seq -f 'up 1 %.0f' 1700000000 1700000020 | cut_lines -k 3 | head -n 1 | grep -qx ' *1700000000'
	text influx 30 | cut_lines --separator=blank -k 3 | head -n 1 | grep -qx ' *1700000000000000000'
}

@test "-k writes valid lines" {
	assert_equal "$(echo '{"a":{"b":1,"c":{"d":2}, "e":3},"f":4}' | cut_lines -k f,a.e,a.c.d)" '{"a":{"c":{"d":2},"e":3},"f":4}'
	assert_equal "$(printf 'm,a=1,b=2 x=1,y=2 5\r\nn,b=3 x=4 6\r\n' | cut_lines -k b,y)" $'m,b=2 y=2\r'
	assert_equal "$(printf 'up{a="1",b="2"} 1 5\nup{a="3"} 0 6\n' | cut_lines -k b,time)" $'up{b="2"} 1 5\nup 0 6'
	text influx 5 | gz-enc >in.gzs
	assert_fails 2 'needs a field' gz-cut -k host in.gzs
}

@test "a line that is not valid is a row of missing cells, and is named" {
	text json 50 | sed '20s/}$//' >in
	assert_equal "$(cells <in | sed -n '20p; $=')" $'{}\n50'
	gz-enc in >in.gzs
	assert_contains "$(gz-cut -s 2020-01-01 in.gzs 2>&1 >out.gzs)" 'row 20 is not valid jsonl'
	gz-dec out.gzs | cmp - <(sed 20d in)
}

@test "a key that comes after the top becomes a column, and --type declares it" {
	text json 60000 >in
	echo '{"time": "2024-01-01T00:00:00Z", "late": 7}' >>in
	gz-enc in >in.gzs
	assert_equal "$(cells <in.gzs | tail -n 1)" '{"time":{"seconds":1704067200,"nanos":0},"late":7}'
	gz-cut -r 59999- in.gzs | gz-dec | cmp - <(tail -n 3 in)
	assert_fails 2 late gz-cut -W late=7 in.gzs
	gz-cut -q --type=late=int -W late=7 in.gzs | gz-dec | cmp - <(tail -n 1 in)
}

@test "blocks have their range of time: a cut does not read those outside it" {
	for kind in json influx prom logfmt; do
		text "$kind" 100000 | gz-enc -b 256K >in.gzs
		flip_byte in.gzs $(($(size in.gzs) - 200))
		run -1 gz-dec -t in.gzs
		assert_equal "$(gz-cut -s 2023-11-14T22:13:30 -e 2023-11-14T22:13:35 in.gzs | gz-dec | wc -l)" 5
	done
}

@test "-w ends blocks on the lines' times" {
	for kind in json influx prom logfmt; do
		text "$kind" 1000 | gz-enc -w 5m >in.gzs
		gz-stat -j in.gzs | grep -q '"blocks": *4,'
	done
}

@test "text with no rows is called so" {
	text minified 100 | sed 's/^/[/' >array
	echo '[{"t": 1, "v": 2}, {"t": 2, "v": 3}]' >short
	text xml 100 >points
	for file in array short points; do
		gz-enc "$file" >in.gzs
		assert_fails 2 'no rows' gz-cut -r 1-2 in.gzs
	done
}

@test "gz-conv reads three formats, and what it writes has the same cells" {
	assert_equal "$(printf 'up{a="x y"} 1.5 1700000000000\nup 2 1700000001000\n' | gz-conv -i prom -t csv)" \
		$'time,metric,a,value\n1700000000000,up,x y,1.5\n1700000001000,up,,2'
	printf '%s\n' 'a\ b,t=x\,y f=1.5,n=2i,s="q \"r\"",ok=true 1700000000000000001' 'c f=3.25 1700000000000000002' >in.lp
	gz-conv -t influx in.lp | cmp - in.lp
	gz-conv -t jsonl in.lp | cells | sort | diff - <(gz-conv -t csv in.lp | cells | sort)
	text json 200 >in.jsonl
	gz-conv -t jsonl in.jsonl | cells | cmp - <(cells <in.jsonl)
}

@test "gz-conv writes a table as lines, and refuses what they cannot hold" {
	printf 'time,site,flow\n2024-01-01,a weir,1.5\n2024-01-02,,NA\n' >in.csv
	assert_equal "$(gz-conv -t jsonl in.csv)" $'{"time":"2024-01-01","site":"a weir","flow":1.5}\n{"time":"2024-01-02"}'
	assert_fails 1 'needs one' gz-conv -t influx in.csv
	assert_equal "$(gz-conv -q --lossy -p measurement=river -t influx in.csv)" \
		'river,site=a\ weir flow=1.5 1704067200000000000'
	assert_fails 1 'no infinity' gz-conv -i prom -t jsonl <<<'up{a="b"} +Inf'
	printf 'm v=1\nm v\n' >bad.lp
	assert_fails 1 'not valid influx' gz-conv -q -t csv bad.lp
}
