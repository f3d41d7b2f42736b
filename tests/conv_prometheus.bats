# gz-conv and Prometheus: blocks, stale markers, and the spellings of OpenMetrics.
load helpers

setup() {
	enter_scratch
	python3 "$ROOT/tests/conv/prom_block.py" block
}

# from_lines 'LINE|LINE' OPTION... gives the output on one line.
from_lines() {
	tr '|' '\n' <<<"$1|# EOF" | gz-conv -i openmetrics "${@:2}" | paste -sd '|'
}

@test "a block's series have their labels, and lack what was deleted" {
	assert_equal "$(gz-conv -t openmetrics block)" '{"http.duration","service.name"="a\"b"} 0.5 1
up{job="a"} 1.0 2
up{job="a"} 2.0 4
up{job="b"} 3.0 5
up{job="b"} 5.0 7
# EOF'
	rm block/tombstones
	assert_equal "$(gz-conv -t csv -p series=3 block/ | cut -d, -f1 | xargs)" 'timestamp 5000 6000 7000'
}

@test "a stale marker is no loss, and keeps its bits where it can" {
	assert_equal "$(gz-conv -t csv -p series=2 block | sed -n 3p)" 3000,nan
	gz-conv -t i64,f32 -p series=2 block >/dev/null
	gz-conv -t gzs block | gz-conv -q -i gzs -p series=2 -t f64be | tail -c 16 | head -c 8 |
		cmp - <(unhex <<<7ff0000000000002)
}

# refused MESSAGE COMMAND... wants that error once the command has changed a good block.
refused() {
	python3 "$ROOT/tests/conv/prom_block.py" block
	"${@:2}"
	assert_fails 1 "$1" gz-conv -t csv block
}

@test "a damaged block is refused" {
	for at in 20 $(($(size block/index) - 64)) $(($(size block/index) - 9)); do
		refused 'index is damaged' flip_byte block/index "$at"
	done
	refused 'version 3' flip_byte block/index 4 1
	refused 'not that of a Prometheus block' flip_byte block/index 0
	refused 'index is damaged or cut off' truncate -s 9 block/index
	refused 'tombstones are damaged' flip_byte block/tombstones 6
	refused 'checksum mismatch' flip_byte block/chunks/000002 12
	refused 'cut off' truncate -s 8 block/chunks/000002
	refused chunks/000002 rm block/chunks/000002
	refused block/index rm block/index
	assert_fails 2 'only be read' gz-conv -t prom-block block
}

@test "a segment without its index gets a warning, and XOR2 is named" {
	assert_fails 0 "block's folder" gz-conv -i prom-segment -t csv block/chunks/000001
	unhex <<<'85bd40dd 01 000000 00 04 95e7c44e # an empty chunk of encoding 4' >new.seg
	assert_fails 1 XOR2 gz-conv -t csv new.seg
}

@test "every spelling of a series is that series" {
	assert_equal "$(from_lines 'a{x="1",y="\t",} 1 1|a{y="\\t",x="1"} NAN 2|{"a","x"="1",y="\t",z=""} 3 3' -t openmetrics)" \
		'a{x="1",y="\t"} 1.0 1|a{x="1",y="\t"} NaN 2|a{x="1",y="\t"} 3.0 3|# EOF'
	assert_equal "$(from_lines 'a 1 1|a{} 2 2|{__name__="a"} 3 3|{"é.b"} 4 1' -t csv -p shape=wide)" \
		'timestamp,a,"{""é.b""}"|1000,1.0,4.0|2000,2.0,|3000,3.0,'
	for wrong in 'a{x} 1 1' 'a{x="1"y="2"} 1 1' 'a{,} 1 1' 'a{x="1\"} 1 1' 'a{""="1"} 1 1'; do
		assert_fails 1 'line 1 is not' from_lines "$wrong" -t csv
	done
}

@test "samples that promtool would drop get a warning" {
	assert_fails 0 'before 1970' from_lines 'a 1 -2|a 1 -1|a 1 1' -t openmetrics
}
