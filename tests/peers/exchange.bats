# gz-conv against the real programs, in both directions.
load ../helpers

@test "Kalix" {
	python3 "$ROOT/tests/peers/exchange.py" kalix
}

@test "gorillacompression" {
	python3 "$ROOT/tests/peers/exchange.py" gorillacompression
}

@test "NumPy" {
	python3 "$ROOT/tests/peers/exchange.py" numpy
}

# make_block FILE has promtool make one block of OpenMetrics text, in ./blocks.
make_block() {
	rm -rf blocks
	promtool tsdb create-blocks-from openmetrics -q --max-block-duration=10000h "$1" blocks
	segment=$(echo blocks/*/chunks/000001)
}

@test "promtool takes our OpenMetrics, and we read its blocks" {
	# In 1970 and 2038 its rounding would make some of these a millisecond early.
	for start in 1000 1700006400000 2147484000000; do
		sample f64 2000 | gz-conv -i f64 -t tv -p start=$start -p step=1001 >points.tv
		gz-conv -f -p unit=ms -o points.om points.tv
		make_block points.om
		gz-conv -i prom-segment -t tv "$segment" | cmp - points.tv
	done
}

@test "promtool keeps our names, tags and special values" {
	printf '%s\n' 'time,"the site",Débit (m³/s)' '2024-01-01 00:00:00,"a ""b"" \",1.5' '2024-01-01 00:00:00,c,inf' \
		'2024-01-01 00:00:15,"a ""b"" \",' '2024-01-01 00:00:15,c,-0.0' >table.csv
	gz-conv -o table.om table.csv
	make_block table.om
	mkdir blocks/wal
	series='{__name__="D_bit__m__s_", name="Débit (m³/s)", the_site='
	assert_equal "$(promtool tsdb dump blocks)" "$series\"a \\\"b\\\" \\\\\"} 1.5 1704067200000
$series\"a \\\"b\\\" \\\\\"} NaN 1704067215000
$series\"c\"} +Inf 1704067200000
$series\"c\"} -0 1704067215000"
	gz-conv -t prom-segment -p writer=v2 table.om | cmp - "$segment"
}

@test "promtool reads a segment that we wrote" {
	sample tv 100 >points.tv
	gz-conv -p unit=s -o points.om points.tv
	make_block points.om
	mkdir blocks/wal
	promtool tsdb dump blocks >wanted
	gz-conv -f -t prom-segment -o "$segment" points.om
	promtool tsdb dump blocks | cmp - wanted
	assert_equal "$(wc -l <wanted)" 100
}

@test "a block of three series gives those three, with their labels" {
	printf '%s\n' 'load{host="a"} 0.5 1700006400' 'load{host="a"} 0.75 1700006415' 'up{job="a",zone="é"} 1.0 1700006400' \
		'up{job="a",zone="é"} 1.0 1700006415' 'up{job="b"} 0.0 1700007400' 'up{job="b"} 1.0 1700007415' '# EOF' >three.om
	make_block three.om
	gz-conv -t openmetrics blocks/* | cmp - three.om
	gz-conv -t gzs blocks/* | gz-conv -i gzs -t openmetrics | cmp - three.om
	assert_fails 0 'merged' gz-conv -i prom-segment -t openmetrics "$segment"
	assert_equal "$(cut -d' ' -f1 stdout | uniq | wc -l)" 3
}

@test "a block of many chunks gives what promtool dumps" {
	seq 0 2999 | awk 'BEGIN { print "time,n,v" } { print 1700006400 + int($1 / 5) ",s" $1 % 5 "," $1 * $1 % 1009 }' |
		gz-conv -i csv -p unit=s -o many.om
	make_block many.om
	gz-conv -t csv -p shape=long blocks/* | awk -F, 'NR > 1 { print $3 + 0, $1 }' >ours
	mkdir blocks/wal
	promtool tsdb dump blocks | cut -d' ' -f3,4 | cmp - ours
	assert_equal "$(wc -l <ours)" 3000
}
