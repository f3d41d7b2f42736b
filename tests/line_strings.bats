#!/usr/bin/env bats
# Strings, labels and metrics of the line formats keep their meaning in a conversion.
load helpers

@test "a string keeps the bytes after its quotes, also among numbers" {
	printf '{"v":%s}\n' 1 2 3 '"a \"b\" c"' 4 5 >in.jsonl
	gz-conv -t jsonl in.jsonl | cmp - in.jsonl
}

@test "an apostrophe before a formula is taken off in CSV, and not in lines" {
	echo "{\"'=k\":\"'=1\",\"v\":2}" >in.jsonl
	gz-conv -t jsonl in.jsonl | cmp - in.jsonl
	gz-conv -t csv in.jsonl | gz-conv -i csv -t jsonl | cmp - in.jsonl
}

@test "a histogram goes to OpenMetrics under its own names, with no warning" {
	printf '%s 1700000000\n' 'wait_bucket{le="0.5"} 1.5' 'wait_bucket{le="+Inf"} 2.5' 'wait_sum 3.5' >in.prom
	assert_equal "$(gz-conv -t openmetrics in.prom 2>&1)" "$(cat in.prom)"$'\n# EOF'
}

@test "the last bucket of a histogram can be selected after a conversion" {
	printf 'wait{le="%s"} 1.5 1700000000\n' 0.5 +Inf >in.prom
	gz-conv -o out.gzs in.prom
	assert_equal "$(gz-cut -W le=+Inf -k le out.gzs | gz-dec)" $'le\n+Inf'
}

@test "true and false stay strings or booleans, as they came" {
	printf 'm s="%s",b=%s 170000000%d000000000\n' true true 0 false false 1 >in.lp
	gz-conv -t influx in.lp | cmp - in.lp
	printf '{"s":"%s","b":%s,"v":1}\n' true true false false >in.jsonl
	gz-conv -t jsonl in.jsonl | cmp - in.jsonl
	printf '%s 1700000000000000000\n' 'm s="true"' 'n s=true' >both.lp
	assert_fails 0 'all are written as strings' gz-conv -t influx both.lp
}

@test "a stream has its tags and names without the guard for spreadsheets" {
	printf '%s\n' time,site,-dB 2024-01-01,-north,1 "2024-01-02,'=x,2" "2024-01-03,''@y,3" >in.csv
	gz-conv -o out.gzs in.csv
	assert_equal "$(gz-dec out.gzs | paste -sd ' ')" "time,site,-dB 2024-01-01,-north,1 2024-01-02,=x,2 2024-01-03,''@y,3"
	gz-conv -t csv out.gzs | cmp - <(gz-conv -t csv in.csv)
}

@test "the type of a late key does not depend on where blocks end" {
	awk 'BEGIN { pad = sprintf("%0999d", 0)
		for (i = 0; i < 4300; i++) printf "{\"v\":%d,\"pad\":\"x%s\"}\n", i, pad
		for (i = 0; i < 9000; i++) printf "{\"v\":%d,\"late\":%s}\n", i, i < 4000 ? i : "\"x\"" }' >in.jsonl
	for block in 16K 8M; do
		assert_equal "$(gz-enc -1 -b $block in.jsonl | gz-stat -j | jq -r '.columns[2].type')" text
	done
}
