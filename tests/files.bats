#!/usr/bin/env bats
# gzip's habits, and what becomes of files when something fails.
load helpers

setup() {
	enter_scratch
	sample csv 300 >original
	cp original data
}

@test "gz-enc -d decodes, so tar can use it both ways" {
	gz-enc data | gz-enc -d | cmp - original
	tar -I 'gz-enc -9 -t text' -cf all.gzs data
	rm data
	tar -I 'gz-enc -9 -t text' -xf all.gzs
	cmp data original
	assert_equal "$(tar -I gz-dec -tf all.gzs)" data
	assert_fails 1 "not a gzs stream" gz-enc -d data
}

@test "-O writes beside each input, with its mode and times" {
	mkdir folder
	: >folder/empty
	chmod 751 data
	touch -d '2020-02-03 04:05:06.789' data
	before=$(stat -c '%a %y %u %g' data)
	gz-enc -O data folder/empty
	assert_equal "$(stat -c '%a %y %u %g' data.gzs)" "$before"
	cmp data original
	rm data folder/empty
	gz-dec -O data.gzs folder/empty.gzs
	cmp data original
	assert_equal "$(stat -c '%a %y %u %g' data)" "$before"
	assert_equal "$(find . -type f | sort | xargs)" "./data ./data.gzs ./folder/empty ./folder/empty.gzs ./original"
}

@test "-O names each file that it cannot do, and does the others" {
	mkfifo pipe
	echo old | tee taken taken.gzs >bad.gzs
	for complaint in 'taken:already exists' 'pipe:not a regular file' 'absent:No such file' '.:Is a directory'; do
		assert_fails 1 "${complaint#*:}" gz-enc -O --rm "${complaint%:*}" data
		gz-enc -d -O --rm data.gzs
	done
	assert_fails 0 "left as it is" gz-enc -O --rm bad.gzs
	assert_fails 1 "does not end in .gzs" gz-dec -O --rm data
	assert_fails 1 "not a gzs stream" gz-dec -O --rm bad.gzs
	ln -s data data.gzs
	assert_fails 1 "also an input" gz-enc -f -O --rm data
	ln -sf /dev/null data.gzs
	assert_fails 1 "not a regular file" gz-enc -f -O --rm data
	cmp data original
	assert_equal "$(cat taken taken.gzs bad.gzs | xargs)" "old old old"
	[[ ! -e bad ]]
}

@test "-O and --rm refuse options that contradict them" {
	assert_fails 2 "only with --each" gz-enc --rm data
	assert_fails 2 "standard input" gz-enc -O
	for options in '-o out' -c '-F 10' --recover; do
		# shellcheck disable=SC2086 # a list of words
		assert_fails 2 " --" gz-enc -O --rm $options data
	done
	assert_fails 2 "--each" gz-dec -t -O data
	cmp data original
}

@test "--rm keeps a damaged input, even where recovery saved some of it" {
	gz-enc -b 1K data | head -c -30 >cut.gzs
	run -1 gz-dec -r -O --rm cut.gzs
	[[ -s cut && -s cut.gzs ]]
}

@test "--rm finds a write that went wrong without a word" {
	need_strace
	gz-enc -o stream.gzs data
	# The first write is skipped, and said to have written a byte.
	assert_fails 1 "did not check out" strace -o calls -e inject=write:retval=1:when=1 gz-enc -O --rm data
	assert_fails 1 "did not check out" strace -o calls -e inject=write:retval=1:when=1 gz-dec -O --rm stream.gzs
	[[ -e data && ! -e data.gzs && -e stream.gzs && ! -e stream ]]
}

@test "a file is synced before it gets its name, and the name before the input goes" {
	need_strace
	steps() {
		strace -y -o calls "$@"
		sed -En 's/^fsync.*\.gzs-.*/file/p; s/^fsync.*/folder/p; s/^(link|rename).*/name/p; s/^unlink.*"data".*/remove/p' \
			calls | xargs
	}
	assert_equal "$(steps gz-enc -o out data)" "file name folder"
	assert_equal "$(steps gz-enc -f -o out data)" "file name folder"
	assert_equal "$(steps gz-enc -O --rm data)" "file name folder remove"
	assert_fails 1 "Input/output error" strace -o calls -e inject=fsync:error=EIO gz-dec -f -o out data.gzs
	cmp out data.gzs
}

@test "a replaced file keeps its owner and group" {
	echo old >out
	chown 1234:5678 out data 2>/dev/null || skip "cannot give a file away"
	gz-enc -f -o out original
	gz-enc -O data
	assert_equal "$(stat -c %u:%g out data.gzs | xargs)" "1234:5678 1234:5678"
}

# survives TOOL INPUT OUTPUT: each system call from the first look at the input on fails, and then kills, in turn.
survives() {
	local call count fault runs=0
	cp "$2" input.whole
	strace -o calls "$1" -O --rm "$2"
	mv "$3" output.whole
	while read -r call count; do
		for fault in error=EIO signal=KILL; do
			cp input.whole "$2"
			rm -f "$3"
			strace -o /dev/null -e "inject=$call:$fault:when=$count" "$1" -O --rm "$2" 2>/dev/null && [[ -e $2 ]] &&
				fail "$call $count, $fault: status 0, yet the input is there"
			[[ ! -e $3 ]] || cmp "$3" output.whole || fail "$call $count, $fault: a broken output"
			[[ -e $3 ]] || cmp "$2" input.whole || fail "$call $count, $fault: nothing is left"
			runs=$((runs + 1))
		done
	done < <(awk -F '(' -v name="\"$2\"" 'NF > 1 { n = ++seen[$1] } NR > 1 && index($0, name) { on = 1 }
		on && NF > 1 && $1 != "exit_group" { print $1, n }' calls)
	((runs > 40))
}

@test "whatever system call of -O --rm fails, the input or a whole output remains" {
	need_strace
	survives gz-enc data data.gzs
	cp output.whole data.gzs
	rm -f data
	survives gz-dec data.gzs data
}

@test "file(1) knows a stream by the magic entry" {
	command -v file >/dev/null || skip "no file(1)"
	gz-enc -O data
	assert_equal "$(file -b -m "$ROOT/cmd/gzs.magic" data.gzs)" "gzs compressed data, format 1"
	assert_equal "$(file -b -m "$ROOT/cmd/gzs.magic" --mime-type data.gzs)" application/x-gzs
	[[ $(file -b -m "$ROOT/cmd/gzs.magic" data) != *gzs* ]]
}
