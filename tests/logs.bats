#!/usr/bin/env bats
# Reading logs that are open, restarted or damaged, and compacting them. tests/live.bats has the writer's side.
load helpers

READERS=('gz-cut -r 1-' 'gz-stat -v' 'gz-dod -p' 'gz-conv -t csv' 'gz-agg -w 1m')

# open_log STREAM leaves out the end mark.
open_log() {
	head -c "$(LC_ALL=C grep -abo $'\xf9ge' "$1" | tail -n 1 | cut -d : -f 1)" "$1"
}

@test "whole rows are read once after a writer stops at random bytes" {
	for seed in 1 2; do
		python3 "$ROOT/tests/logs/restarts.py" $seed text
		python3 "$ROOT/tests/logs/restarts.py" $seed records
	done
}

@test "every tool gives all of an open log, and with --recover has status 0" {
	sample csv 300 | gz-enc -b 2K >whole.gzs
	open_log whole.gzs >log.gzs
	# The first line of gz-stat has the file's name and size.
	rows_of() { if [[ $1 == gz-cut* ]]; then gz-dec "$2" 2>/dev/null || true; else tail -n 5 "$2"; fi; }
	for tool in "${READERS[@]}"; do
		echo "$tool"
		$tool whole.gzs >expected
		# shellcheck disable=SC2086 # a list of words
		assert_fails 1 "no end mark" $tool log.gzs
		cmp <(rows_of "$tool" stdout) <(rows_of "$tool" expected)
		# shellcheck disable=SC2086
		assert_fails 0 "no end mark" $tool --recover -f -o out log.gzs
		cmp <(rows_of "$tool" out) <(rows_of "$tool" expected)
	done
	gz-cut -q -r 1- --recover log.gzs | gz-dec -t
	run -1 bash -c 'gz-cut -r 1- log.gzs | gz-dec -t'
	assert_fails 2 "nosuch" gz-cut -q --recover -k nosuch log.gzs
}

@test "--recover goes past damage, finishes its output, and has status 1" {
	sample csv 300 >in
	gz-enc -b 2K in >log.gzs
	flip_byte log.gzs $(($(size log.gzs) / 2))
	gz-dec -r log.gzs >saved 2>/dev/null || true
	gz-enc saved >saved.gzs
	for options in '-r 1-' --compact '-n 1/1'; do
		# shellcheck disable=SC2086 # a list of words
		assert_fails 1 "; lost bytes" gz-cut $options --recover -f -o out log.gzs
		gz-dec out | cmp - saved
	done
	for tool in 'gz-conv -t npy' 'gz-agg -w 1h'; do
		# shellcheck disable=SC2086
		assert_fails 1 "; lost bytes" $tool --recover -f -o out log.gzs
		$tool saved.gzs | cmp - out
	done
	rm out
	assert_fails 1 "block " gz-cut --compact -o out log.gzs
	[[ ! -e out ]]
}

@test "recovery does not take the rest of a lost row for a row" {
	seq -f '%.0f,1013.25' 1700000000 1700000099 >in
	flush_each text 50 <in >log.gzs
	flip_byte log.gzs $(($(size log.gzs) / 2))
	for options in '-r 1-' --compact '-n 1/1'; do
		# shellcheck disable=SC2086 # a list of words
		run -1 gz-cut $options --recover -f -o out log.gzs
		gz-cut -q -r 1- out | gz-dec >rows
		run -1 grep -vxFf in rows
		assert_at_most 96 "$(wc -l <rows)"
	done
}

@test "damage in one day does not stop a query for another" {
	sample csv 2880 >in
	sed 1441q in | gz-enc >day1.gzs
	sed 2,1441d in | gz-enc >day2.gzs
	flip_byte day1.gzs 100
	cat day1.gzs day2.gzs >both.gzs
	assert_fails 0 "passed over" gz-cut -s 2024-01-02 -k time,site both.gzs
	gz-dec stdout | cmp - <(sed 2,1441d in | cut -d , -f 1,5)
	assert_fails 0 "passed over" gz-agg -s 2024-01-02 -w 1d day1.gzs day2.gzs
	assert_fails 1 "checksum mismatch" gz-cut -s 2024-01-01T12:00 both.gzs

	# With its head damaged too, nothing says which day it was.
	flip_byte day1.gzs 15
	assert_fails 1 "day1.gzs: block 1" gz-cut -s 2024-01-02 day1.gzs day2.gzs
	cmp <(gz-dec stdout 2>/dev/null) <(gz-dec day2.gzs)
}

@test "a cut of a live log shows rows as they come" {
	mkfifo pipe
	gz-enc -F 10 <pipe 3>&- | gz-cut -W 'v > 5' 3>&- | gz-dec >out 3>&- &
	exec 5>pipe
	shows() { [[ $(cat out) == "$1" ]]; }
	printf 'time,v\n1700000000,7\n1700000001,2\n17000' >&5
	eventually shows $'time,v\n1700000000,7'
	printf '00002,9.5\n' >&5
	eventually shows $'time,v\n1700000000,7\n1700000002,9.5'
	exec 5>&-
	wait $!
}

@test "3,600 flushes of one row compact to the size of the same data encoded at once" {
	sample csv 3600 >text
	sample tv 3600 >points
	seq -f '{"time":%.0f,"site":"roof","level":1.5}' 1700000000 1700003599 >json
	flush_each auto 0 <text >text.gzs
	flush_each auto 16 <points >points.gzs
	flush_each auto 0 <json >json.gzs
	for file in text points json; do
		assert_at_most 3600 "$(gz-stat -l $file.gzs | wc -l)"
		gz-cut --compact -o compact.gzs -f $file.gzs
		gz-dec compact.gzs | cmp - $file
		assert_at_most "$(size compact.gzs)" $(($(gz-enc $file | wc -c) * 105 / 100))
	done
	# gzs-logs(7) states this cost.
	assert_at_most "$(size points.gzs)" $((3600 * 47))
}

@test "compaction takes no more memory for a longer log" {
	need_plain_build
	sample tv 20000 | gz-enc -1 -b 4K -t tv >part.gzs
	within 64 gz-cut --compact -T 1 < <(copies 250 part.gzs) >compact.gzs
	assert_equal "$(gz-stat -j compact.gzs | jq -c '[.streams, .raw_bytes]')" '[1,80000000]'
}

@test "compaction joins streams only where readers cannot tell, and keeps metadata and layouts" {
	streams() {
		gz-cut --compact "$@" >compact.gzs
		gz-dec compact.gzs | cmp - <(gz-dec "$@")
		gz-stat -j compact.gzs | jq .streams
	}
	printf 't,v\n1,2.5\n2,3.5\n' | gz-enc >a
	printf '3,4.5\n4,5.5\n' | gz-enc >b
	printf 't,w\n5,6.5\n6,7.5\n' | gz-enc >other
	printf '7,8.5\n8,9.5' | gz-enc >unended
	gz-dec b | gz-enc -m unit=m >tagged
	gz-enc </dev/null >empty
	assert_equal "$(streams a b empty a)" 1
	assert_equal "$(gz-conv -i gzs -t csv compact.gzs 2>&1)" "$(cat a b a | gz-conv -i gzs -t csv)"
	assert_equal "$(streams a other) $(streams a tagged) $(streams a unended b) $(streams empty)" "2 2 2 1"
	assert_equal "$(streams tagged tagged) $(gz-stat -j compact.gzs | jq -r .metadata.unit)" "1 m"
	sample tv 100 | gz-enc -b 64 -t 'u16*8' >odd
	assert_equal "$(streams odd odd)" 1
	assert_contains "$(gz-stat -l compact.gzs)" 'u16*8'
	assert_fails 2 "no selection" gz-cut --compact -r 1 a
}

@test "compaction seals a killed log, and says so" {
	sample csv 300 | gz-enc -b 2K >whole.gzs
	open_log whole.gzs >open.gzs
	head -c -20 open.gzs >torn.gzs
	for log in open.gzs torn.gzs; do
		assert_fails 0 "sealed" gz-cut --compact -f -o sealed.gzs $log
		gz-dec sealed.gzs | cmp - <(gz-dec $log 2>/dev/null)
	done
}
