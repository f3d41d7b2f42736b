#!/usr/bin/env bats
# Streams as logs: flushing, signals, restarts and windows.
load helpers

# eventually COMMAND... allows ten seconds, though it takes milliseconds.
eventually() {
	for _ in {1..500}; do
		! "$@" 2>/dev/null || return 0
		sleep 0.02
	done
	fail "never held: $*"
}

holds() {
	[[ $(cat "$1") == "$2" ]]
}

# log_holds PATTERN
log_holds() {
	# shellcheck disable=SC2053
	[[ $(gz-dec log.gzs) == $1 ]]
}

# start_logger FLAGS... appends to log.gzs what is written to descriptor 5, and sets $logger.
start_logger() {
	rm -f pipe
	mkfifo pipe
	gz-enc "$@" <pipe >>log.gzs 3>&- &
	logger=$!
	exec 5>pipe
}

@test "a row comes through while the pipe is open, and so does half a row" {
	mkfifo pipe
	gz-enc -F 100 <pipe 3>&- | gz-dec >out 3>&- &
	exec 5>pipe
	echo 1,2 >&5
	eventually holds out 1,2
	printf 3, >&5
	eventually holds out $'1,2\n3,'
	exec 5>&-
	wait $!
}

@test "input that never pauses is still flushed" {
	start_logger -F 200
	while echo 1; do sleep 0.01; done >&5 3>&- &
	eventually log_holds '1*'
	kill $! "$logger"
}

@test "gz-dec writes whole blocks without waiting for more" {
	sample tv 30000 >in
	gz-enc -b 16K in >in.gzs
	mkfifo pipe
	for threads in 1 4; do
		gz-dec -T $threads <pipe >out$threads 3>&- &
		exec 5>pipe
		head -c -1 in.gzs >&5
		eventually cmp -s out$threads in
		tail -c 1 in.gzs >&5
		exec 5>&-
		wait $!
	done
}

@test "with -F, a signal flushes and ends the stream" {
	for signal in INT TERM HUP; do
		rm -f log.gzs
		start_logger -F 600000
		eventually test -s log.gzs
		echo $signal >&5
		kill -$signal "$logger"
		wait "$logger"
		gz-dec -t log.gzs
		log_holds $signal
	done
}

@test "without -F, an interrupted run never looks whole" {
	start_logger -b 4K -T 1
	sample tv 20000 >&5
	kill -TERM "$logger"
	wait "$logger" || assert_equal $? 143
	assert_fails 1 "log.gzs" gz-dec log.gzs
}

@test "after kill -9 and a new run, all that both flushed can be read" {
	start_logger -F 10
	echo first >&5
	eventually log_holds first
	kill -KILL "$logger"
	echo second | gz-enc -F 10 >>log.gzs
	assert_fails 1 "unfinished stream" gz-dec log.gzs
	holds stdout $'first\nsecond'
}

@test "-F writes -o in place" {
	mkfifo pipe
	gz-enc -F 0 -o log.gzs <pipe 3>&- &
	exec 5>pipe
	echo row >&5
	eventually log_holds row
	exec 5>&-
	wait $!
}

@test "-w ends blocks on time boundaries" {
	# A row a minute from 00:30: 90 rows, then 120 in each block. Recovery tells where the first ones end.
	sample tv 600 | tail -c +481 >points
	sample csv 600 | sed 2,31d >table
	for file in points table; do
		round_trip $file -w 2h
		flip_byte $file.gzs 70
		assert_fails 1 "rows 1-90," gz-dec -r $file.gzs
	done
}

@test "-w warns if there are no times" {
	sample f32 1000 >in
	assert_fails 0 "no time column" gz-enc -w 1h in
	assert_equal "$(gz-enc -q -w 1h in 2>&1 >/dev/null)" ""
}
