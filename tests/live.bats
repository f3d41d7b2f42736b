#!/usr/bin/env bats
# Streams as logs: flushing, signals, restarts and windows.
load helpers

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
	# A script's background jobs start with SIGINT ignored.
	env --default-signal=INT gz-enc "$@" <pipe >>log.gzs 3>&- &
	logger=$!
	exec 5>pipe
}

has_ended() {
	! kill -0 "$1"
}

# stop_logger SIGNAL gives the logger's status. Use it once the logger has read something: the thread sanitizer can lose
# a signal that comes while a process enters its first blocking call.
stop_logger() {
	kill -"$1" "$logger"
	eventually has_ended "$logger" || kill -KILL "$logger"
	wait "$logger"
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
	# More than a pipe holds, so some has been read by the time that all is written.
	seq 20000 >rows
	for signal in INT TERM HUP; do
		rm -f log.gzs
		start_logger -F 600000
		cat rows >&5
		stop_logger $signal
		gz-dec log.gzs | cmp - rows
	done
}

@test "a signal that was ignored stays ignored" {
	mkfifo pipe
	(trap '' HUP INT TERM && exec gz-enc -F 10 <pipe >log.gzs) 3>&- &
	exec 5>pipe
	for signal in HUP INT TERM; do
		echo $signal >&5
		eventually log_holds "*$signal"
		kill -$signal $!
		sleep 0.05
	done
	echo last >&5
	exec 5>&-
	wait $!
	log_holds '*last'
}

@test "a second writer stops before it reads its input, and harms nothing" {
	start_logger -F 10
	echo first >&5
	eventually log_holds first
	echo second >input
	{
		assert_fails 1 "process $logger, has it locked" bash -c 'gz-enc -F 10 >>log.gzs'
		assert_fails 1 "log.gzs: another writer" gz-enc -F 10 -f -o log.gzs
		assert_fails 1 "has it locked" bash -c 'gz-enc >>log.gzs'
		assert_equal "$(cat)" second
	} <input
	assert_fails 1 "a writer has it locked" gz-cut --compact <log.gzs
	assert_equal "$(gz-cut -q --compact --recover log.gzs | gz-dec)" first
	assert_fails 1 "a writer has it locked" gz-enc -f -O --rm log.gzs
	exec 5>&-
	wait "$logger"
	gz-enc -F 10 input >>log.gzs
	log_holds $'first\nsecond'
}

@test "a log is synced while its input is silent, not at every flush, and at its end" {
	need_strace
	mkfifo pipe
	strace -o calls -e trace=write,fsync gz-enc -F 0 <pipe >log.gzs 3>&- &
	exec 5>pipe
	for row in {1..20}; do
		echo "$row" >&5
	done
	eventually log_holds '*20'
	is_synced() { [[ $(grep -E '^(write|fsync)' calls | tail -n 1) == fsync* ]]; }
	eventually is_synced
	assert_at_most "$(grep -c ^fsync calls)" 5
	exec 5>&-
	wait $!
	is_synced
}

@test "gz-dec gives a torn row's bytes, and warns" {
	rows=$'time,v\n1700000000,1010.5\n1700000001,10'
	for signal in TERM KILL; do
		rm -f log.gzs
		start_logger -F 10
		printf %s "$rows" >&5
		eventually log_holds "$rows"
		stop_logger $signal || true
		assert_fails "$([[ $signal == KILL ]] && echo 1 || echo 0)" torn gz-dec log.gzs
		holds stdout "$rows"
	done
	# Here it is the program that feeds the log that dies.
	printf %s "$rows" | gz-enc -F 1000 >log.gzs
	echo 1700000010,1020.5 | gz-enc -F 1000 >>log.gzs
	assert_fails 0 torn gz-dec log.gzs

	rm log.gzs
	start_logger -F 10 -t tv
	sample tv 10 | head -c 150 >&5
	has_records() { (($(gz-dec log.gzs | wc -c) > 0)); }
	eventually has_records
	stop_logger TERM
	assert_fails 0 torn gz-dec log.gzs
}

@test "a last line that merely lacks its line end is not torn" {
	printf 'time,v\n1,2\n3,4' >file
	{ gz-enc file && gz-enc -F 0 file && gz-enc < <(cat file) && gz-enc -F 0 < <(cat file); } >joined.gzs
	assert_equal "$(gz-dec -t joined.gzs 2>&1)" ""
}

@test "without -F, an interrupted run never looks whole" {
	start_logger -b 4K -T 1
	sample tv 20000 >&5
	stop_logger TERM || assert_equal $? 143
	assert_fails 1 "log.gzs" gz-dec log.gzs
}

@test "after kill -9 and a new run, all that both flushed can be read" {
	start_logger -F 10
	echo first >&5
	eventually log_holds first
	stop_logger KILL || true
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
