# gz-conv -t arrow. tests/peers/arrow.bats has pyarrow read the output; these need no reader.
load helpers

hex() {
	od -An -v -tx1 | tr -d ' \n'
}

END=ffffffff00000000
UNFINISHED=ffffffff08000000

@test "a table gives the same stream raw, compressed, from a file and from a pipe" {
	sample csv 300 >data.csv
	gz-enc -o data.gzs data.csv
	gz-conv -o data.arrows data.csv
	assert_equal "$(tail -c 8 data.arrows | hex)" $END
	gz-conv -t arrow data.gzs | cmp - data.arrows
	gz-enc <data.csv | gz-conv -i gzs -t arrow | cmp - data.arrows
}

@test "a late key and a late fraction in JSON Lines widen the schema" {
	{ seq 100000 | sed 's/.*/{"n":&}/' && echo '{"n":0.5,"late":"x"}'; } >data.jsonl
	gz-conv -o data.arrows data.jsonl
	grep -q late data.arrows
	assert_equal "$(tail -c 8 data.arrows | hex)" $END
}

@test "columns lie in the last message as plain little-endian values" {
	[[ $(printf '\1\0' | od -An -tu2) == *\ 1 ]] || skip "big-endian"
	printf 'n,x,s\n7,0.5,ab\n8,,c\n' >data.csv
	integers=07000000000000000800000000000000
	doubles=0100000000000000000000000000e03f0000000000000000
	strings=000000000200000003000000000000006162630000000000
	assert_contains "$(gz-conv -t arrow data.csv | hex)" $integers$doubles$strings$END
	assert_contains "$(gz-conv -t arrow -p columns=s,n data.csv | hex)" $strings$integers$END
	printf '7 0.5\n' | gz-conv -i csv -t tv | gz-conv -i tv -t go-tsz -o point
	assert_contains "$(gz-conv -i go-tsz -t arrow point | hex)" 0700000000000000000000000000e03f$END
}

@test "output that damage cuts short does not look whole" {
	sample csv 100000 | gz-enc -1 >data.gzs
	flip_byte data.gzs $(($(size data.gzs) * 9 / 10))
	for parameter in "" -pwidth=64; do
		assert_fails 1 "data.gzs: block" gz-conv -t arrow $parameter -p columns=2 data.gzs
		assert_equal "$(tail -c 8 stdout | hex)" $UNFINISHED
		run -1 bash -c "gz-conv -t arrow --recover $parameter -p columns=2 data.gzs >saved"
		assert_equal "$(tail -c 8 saved | hex)" $END
	done
}

@test "mistakes are named" {
	printf 'day,level\n01/02/2024,1\n03/04/2024,2\n' >data.csv
	assert_fails 2 "--date-order" gz-conv -t arrow data.csv
	assert_fails 2 "standard input: " gz-conv -i csv -t arrow <data.csv
	assert_fails 2 "depth" gz-conv -t arrow --date-order=dmy -p columns=depth data.csv
	assert_fails 1 "absent.gzs: No such file" gz-conv -t arrow absent.gzs
	assert_fails 1 "data.csv: " gz-conv -i gzs -t arrow data.csv
	assert_fails 2 "can only be written" gz-conv -i arrow -t csv data.csv
}

@test "memory does not grow with the input" {
	need_plain_build
	sample csv 50000 | gz-enc >part.gzs
	bytes=$(copies 100 part.gzs | within 100 gz-conv -T1 -i gzs -t arrow | wc -c)
	((bytes > 200000000))
}
