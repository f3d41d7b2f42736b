#!/usr/bin/env bats
# Options, files, pipes and terminals, which all the tools handle with the same code.
load helpers

setup() {
	enter_scratch
	sample tv 20000 >in
	gz-enc -b 16K in >in.gzs
}

no_temporary_file() {
	assert_equal "$(find . -name '.gzs-*')" ""
}

@test "help, version and long names" {
	for tool in $(tools); do
		assert_contains "$($tool -h)" "usage: $tool"
		assert_equal "$($tool --version)" "$($tool -V)"
		assert_fails 1 "No space" bash -c "$tool --help >/dev/full"
	done
	gz-enc --level=3 --layout tv --block-size=1MiB --threads=1 --metadata=a=b=c --stdout in >long
	gz-enc -3 -ttv -b 1048576 -T1 -m a=b=c -c in | cmp - long
}

@test "success is silent unless -v asks" {
	assert_equal "$(gz-enc in 2>&1 >/dev/null)$(gz-dec -t in.gzs 2>&1)" ""
	assert_contains "$(gz-enc -v in 2>&1 >/dev/null)" "in: 320000 bytes to"
}

@test "wrong usage is one line and status 2" {
	assert_fails 2 "unknown option -Z" gz-enc -Z
	assert_fails 2 "--colour" gz-dec --colour
	assert_fails 2 "--layout needs a value" gz-enc -t
	assert_fails 2 "--force takes no value" gz-enc --force=1
	assert_fails 2 "a layout is" gz-enc -t f65 in
	assert_fails 2 "'lz4' is not" gz-enc -C lz4 in
	assert_fails 2 "KEY=VALUE" gz-enc -m name in
	assert_fails 2 "key cannot be empty" gz-enc -m =x in
	assert_fails 2 "64 KiB" gz-enc -m "a=$(printf %065536d 0)" in
	assert_fails 2 "duration" gz-enc -w 2 in
	assert_fails 2 "time-unit" gz-enc --time-unit=days in
	assert_fails 2 "--output" gz-dec -t -o out in.gzs
	for bad in 0 65M -1 1x '' 18446744073709551617; do
		assert_fails 2 "--block-size" gz-enc -b "$bad" in
	done
	assert_fails 2 "tripack" gz-enc -t f64 -C tripack -F 10 -o out in
	[ ! -e out ]
}

@test "an unreadable file is named, and the others are still done" {
	assert_fails 1 "gz-enc: no?such: No such file" gz-enc in $'no\nsuch' in
	gz-dec stdout | cmp - <(cat in in)
	assert_fails 1 "Is a directory" gz-dec . in.gzs
	cmp stdout in
	assert_fails 1 "standard input" bash -c 'gz-enc -o out <&-'
	assert_fails 1 "standard output" bash -c 'gz-enc in >&-'
}

@test "-o replaces a file only with -f, and keeps its mode and links to it" {
	echo old >out
	chmod 640 out
	ln -s out link
	assert_fails 1 "already exists" gz-dec -o out in.gzs
	assert_equal "$(cat out)" old
	gz-dec -f -o link in.gzs
	cmp out in
	[ -L link ]
	assert_equal "$(stat -c %a out)" 640
	no_temporary_file
}

@test "-o does not make a private input public" {
	umask 022
	gz-enc -o public in
	chmod 600 in
	gz-enc -o private in
	assert_equal "$(stat -c %a public private | xargs)" "644 600"
}

@test "no tool writes over its own input" {
	cp in before
	ln in alias
	assert_fails 1 "also an input" gz-enc -f -o in in
	assert_fails 1 "also an input" gz-enc -f -F 10 -o alias in
	assert_fails 1 "also an input" bash -c 'gz-enc -f -o in <in'
	assert_fails 1 "also an input" bash -c 'gz-enc in >>in'
	cmp in before
}

@test "a failed run leaves no file, and an old one as it was" {
	head -c -1 in.gzs >cut.gzs
	assert_fails 1 "end of input" gz-dec -o out cut.gzs
	assert_fails 1 "File too large" bash -c 'ulimit -f 8; gz-dec -o out in.gzs'
	[ ! -e out ]
	echo old >out
	assert_fails 1 "No such file" gz-enc -f -o out in missing
	assert_equal "$(cat out)" old
	assert_fails 1 "nowhere/out: No such file" gz-enc -o nowhere/out in
	no_temporary_file
}

@test "a killed run leaves no file" {
	mkfifo pipe
	gz-enc -o out pipe 3>&- &
	exec 5>pipe
	cat in >&5
	kill -TERM $!
	wait $! || assert_equal $? 143
	[ ! -e out ]
	no_temporary_file
}

@test "devices and FIFOs are written in place" {
	mkfifo pipe
	gz-dec -o pipe in.gzs 3>&- &
	cmp pipe in
	wait $!
	[ -p pipe ]
	gz-dec -o /dev/stdout in.gzs >out
	cmp out in
}

@test "a full disk is reported, however little is written" {
	echo line >short
	gz-enc -o short.gzs short
	for command in 'gz-enc short' 'gz-dec short.gzs' 'gz-dec in.gzs'; do
		assert_fails 1 "standard output: No space" bash -c "$command >/dev/full"
	done
}

@test "every tool reports a full disk and a missing file, and guards files that exist" {
	echo old >old
	for command in gz-stat gz-agg 'gz-dod -p' 'gz-cut -r 1' 'gz-conv -i gzs -t csv'; do
		assert_fails 1 "standard output: No space" bash -c "$command in.gzs >/dev/full"
		assert_fails 1 "absent: No such file" bash -c "$command -o new absent"
		assert_fails 1 "already exists" bash -c "$command -o old in.gzs"
		assert_fails 1 "also an input" bash -c "$command -f -o in.gzs in.gzs"
	done
	assert_equal "$(ls -A)$(<old)" $'in\nin.gzs\nold\nstdoutold'
}

@test "a closed pipe stops the work without a word" {
	endless() { while cat in.gzs 2>/dev/null; do :; done; }
	for action in - ''; do
		# shellcheck disable=SC2064
		(trap "$action" PIPE && endless | timeout 20 gz-dec 2>errors || echo $? >status) | head -c 1 >/dev/null
		[[ $(cat status) == @(1|141) ]]
		[ ! -s errors ]
	done
}

@test "a terminal gets no stream unless forced" {
	run -2 script -qec 'gz-enc <in' /dev/null
	assert_contains "$output" "terminal"
	run -2 script -qec 'gz-dec' /dev/null
	assert_contains "$output" "terminal"
	script -qec 'gz-enc -f <in' /dev/null >forced
	assert_at_most 1000 "$(size forced)"
}

@test "long work shows progress on a terminal, and clears it" {
	slowly='{ cat in in in in; sleep 1.1; cat in; }'
	script -qec "$slowly | gz-enc -q -o b" /dev/null >quiet </dev/null 3>&- &
	script -qec "$slowly | gz-enc -o a" /dev/null >shown </dev/null
	wait $!
	assert_contains "$(cat shown)" $'\rgz-enc: standard input: 1 MiB\r   '
	[ ! -s quiet ]
}

@test "short, interrupted and non-blocking reads and writes" {
	need_plain_build
	${CC:-cc} -shared -fPIC -o rough.so "$ROOT/tests/stream/rough_io.c"
	LD_PRELOAD=./rough.so gz-enc -b 16K < <(cat in) | cmp - in.gzs
	LD_PRELOAD=./rough.so gz-dec < <(sleep 0.1 && cat in.gzs) | { sleep 0.2 && cmp - in; }
}
