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
