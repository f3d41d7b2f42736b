# Ten times the input takes about ten times the CPU time, in every tool. `make check-scale` runs this.
# Each input grows in one way from about 1 MB or less, as in its rows, its columns, its tags or its streams.
load ../helpers

# Linear work gives 10 and quadratic work 100. Caches and sorting account for the room between.
MOST_RATIO=25
# Shorter times than this are mostly noise.
LEAST_MS=5

# cpu_ms SIZE COMMAND runs in the folder of that size, and prints the time. Refusing the input is no fast way out.
cpu_ms() {
	local user system
	cd "$1" || return
	TIMEFORMAT='%3U %3S' bash -c "ulimit -t 100; time { $2; } >out 2>said" 2>spent || fail "$2: $(head -n 3 said)" || return
	read -r user system < <(tr -d ., <spent)
	echo $((10#$user + 10#$system))
}

# is_linear COMMAND... A busy machine can slow one run, so a command gets three tries.
is_linear() {
	local command small large status=0
	for command; do
		for _ in 1 2 3; do
			small=$(cpu_ms 1 "$command") || return
			large=$(cpu_ms 10 "$command") || return
			((large > MOST_RATIO * (small > LEAST_MS ? small : LEAST_MS))) || continue 2
		done
		fail "$command: $small ms, and $large ms on ten times as much" || status=1
	done
	return $status
}

# make_inputs COUNT COMMAND... writes 1/in and 10/in. The command gets the count, or ten times that, as its last word.
make_inputs() {
	for size in 1 10; do
		mkdir $size
		"${@:2}" $(($1 * size)) >$size/in
	done
}

# lines PROGRAM COUNT runs awk's statements for each i below n.
lines() {
	awk -v n="$2" "BEGIN { t = 1700000000; for (i = 0; i < n; i++) { $1 } }"
}

CODING=('gz-enc -1 in' 'gz-enc -9 in' 'gz-enc -b 4K in | gz-dec' 'gz-enc -f -o in.gzs in' 'gz-dec in.gzs' 'gz-dec -r in.gzs'
	'gz-stat -l in.gzs' 'gz-stat -m in.gzs' 'gz-cut -n 2/3 in.gzs' 'gz-cut --compact in.gzs')
READING=('gz-stat -v in.gzs' 'gz-stat --schema in.gzs' 'gz-stat -p in.gzs' 'gz-dod -g in.gzs' 'gz-cut -r 2- in.gzs'
	'gz-cut -s 2023-11-14T22:14 in.gzs' 'gz-agg -w 1m -a mean,last,stddev in.gzs' 'gz-conv -t arrow in.gzs')
TAGGED=('gz-agg -g 2 in.gzs' 'gz-stat -g 2 in.gzs' 'gz-dod -g --group=2 in.gzs' 'gz-cut -W "2 ~ *1" in.gzs'
	'gz-conv -t jsonl in.gzs' 'gz-conv -t influx in.gzs' 'gz-conv -t openmetrics in.gzs')

@test "more rows" {
	make_inputs 20000 sample csv
	is_linear "${CODING[@]}" "${READING[@]}" 'gz-stat -b in' 'gz-cut -k 3,2 -W "humidity > 50" in.gzs' \
		'gz-agg -w 1h --correlate=humidity in.gzs' 'gz-conv -t '{csv,gzs,jsonl,influx}' in.gzs'
}

@test "more points" {
	make_inputs 60000 sample tv
	is_linear "${CODING[@]}" "${READING[@]}" 'gz-stat -b in' 'gz-enc -C '{gorilla,gorilla-rle}' in | gz-dec' \
		'gz-conv -t '{csv,npy,res.csv,openmetrics,go-tsz}' in.gzs' \
		'gz-conv -f -o a.pxt in.gzs && gz-conv -t csv a.pxt' 'gz-conv -t npy in.gzs | gz-conv -i npy -t csv'
}

@test "more columns" {
	make_inputs 1600 lines 'for (j = 0; i < 40 && j <= n; j++) printf j ? (i ? ",%d" : ",c%d") : (i ? t + 60 * i : "time"), i * j + (i ? 0 : j); if (i < 40) print ""'
	is_linear "${CODING[@]}" "${READING[@]}" 'gz-cut -k 2- in.gzs' 'gz-cut -k "c*" in.gzs' 'gz-agg -k 2- in.gzs' \
		'gz-agg --correlate=c1 in.gzs' 'gz-conv -t '{csv,gzs,npy,jsonl,res.csv,openmetrics}' in.gzs' \
		'cat in.gzs in.gzs | gz-conv -i gzs -t '{csv,arrow} 'gz-conv -f -o a.pxt in.gzs && gz-conv -t csv a.pxt'
}

@test "more tags" {
	make_inputs 30000 lines 'if (!i) print "time,id,v"; print t + 60 * (i % 3) ",s" int(i / 3) "," i % 97 / 4'
	is_linear "${CODING[@]}" "${READING[@]}" "${TAGGED[@]}" 'gz-agg -g 2 --correlate=s1 in.gzs' \
		'gz-conv -t '{csv,res.csv}' in.gzs' 'gz-conv -f -o a.pxt in.gzs'
}

@test "more rows out of order, with words among their numbers" {
	make_inputs 40000 lines 'if (!i) print "time,id,v"; print t + i * 7919 % n * 60 ",s" i % 5 "," (i % 9 == 8 ? "E" i : i / 8)'
	is_linear "${CODING[@]}" "${READING[@]}" "${TAGGED[@]:0:6}"
}

@test "more headers" {
	make_inputs 200 lines 'print i % 2 ? "time,a,b" : "time,b,a"; for (j = 0; j < 20; j++) print t + 20 * i + j "," j "," i'
	is_linear "${CODING[@]}" "${READING[@]}" 'gz-cut -k a in.gzs' 'gz-conv -t csv in.gzs'
}

@test "more lines that are no rows" {
	make_inputs 20000 lines 'print i < n / 2 ? "# note " i : i % 2 ? t + i "," i : "restarted " i " times"'
	is_linear "${CODING[@]}" 'gz-stat -v in.gzs'
}

@test "more streams" {
	sample csv 20 | gz-enc >one.gzs
	joined() { copies "$1" one.gzs; }
	make_inputs 300 joined
	is_linear 'cp in in.gzs' "${CODING[@]:4}" "${READING[@]}" 'gz-conv -t csv in.gzs'
}

# Arrow is left out. It gets a column for each series and a row for each point, so its output itself is quadratic.
@test "more series, each in its own stream" {
	make_inputs 500 lines 'for (j = 0; j < 20; j++) print (i + j ? "" : "time,id,v\n") t + 60 * j ",s" i "," j'
	is_linear 'gz-conv -f -i csv -o a.pxt in && gz-conv -f -o in.gzs a.pxt' "${CODING[@]:4}" "${READING[@]:0:7}" \
		'gz-cut -k time,s7.v in.gzs' 'gz-conv -t csv in.gzs'
}

@test "more lines of JSON" {
	make_inputs 15000 lines 'printf "{\"ts\":%d,\"host\":\"h%d\",\"cpu\":{\"load\":%.2f},\"k%d\":%d}\n", t + i, i % 7, i % 89 / 7, i % 5, i'
	is_linear "${CODING[@]}" "${READING[@]}" "${TAGGED[@]}" 'gz-cut -k ts,cpu.load in.gzs' 'gz-conv -t csv in.gzs'
}

@test "more keys in a line" {
	make_inputs 1500 lines 'for (j = 0; i < 40 && j < n; j++) printf "%s\"k%d\":%d", j ? "," : "{\"ts\":" t + i ",", j, i * j; if (i < 40) print "}"'
	# Level 9 is left out. Past 4,096 keys it is zstd's slowest search that codes a block, at its own steady pace.
	is_linear "${CODING[0]}" "${CODING[@]:2}" "${READING[@]}" 'gz-cut -k "k*" in.gzs' 'gz-conv -t '{csv,jsonl}' in.gzs'
}

@test "more series of metrics" {
	make_inputs 15000 lines 'printf "load{host=\"h%d\",rack=\"r%d\"} %d %d000\n", i / 3, i / 3 % 9, i % 97, t + 60 * (i % 3)'
	is_linear "${CODING[@]}" "${READING[@]}" "${TAGGED[@]}" 'gz-conv -t openmetrics in.gzs | gz-conv -i openmetrics -t csv'
}

@test "a longer line, behind a quote that never closes" {
	make_inputs 150000 lines 'printf i ? "%d " : "time,v\n" t ",1\n" t + 60 ",\"", i'
	is_linear "${CODING[@]}" 'gz-stat -v in.gzs' 'gz-cut -r 2- in.gzs'
}

@test "more noise" {
	make_inputs 100000 sample noise
	is_linear "${CODING[@]}" 'gz-stat -b in' '! gz-dec -r in'
}
