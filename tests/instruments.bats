# Files as instruments write them: WAV and EDF are read as channels with a time, and other formats are a guess.
load helpers

setup() {
	enter_scratch
}

# make_file KIND ROWS [GZ_ENC_FLAGS...] writes the files in and in.gzs, which must come back.
make_file() {
	python3 "$ROOT/tests/instruments/make.py" "$1" "$2" >in
	gz-enc "${@:3}" in >in.gzs
	gz-dec in.gzs | cmp - in
}

@test "every form of WAV and EDF gives its samples and nothing else, however it was coded" {
	for kind in stereo rifx rf64 piped edf bdf; do
		for flags in -5 -1 --compatible=1.0 -b1000 -tbytes -tf64; do
			make_file $kind 3000 $flags
			gz-conv -t csv in.gzs >out 2>err
			assert_equal "$(<err)" ''
			assert_equal "$(wc -l <out) $(sed -n '2p; 3p; $p' out | cut -d, -f 2- | xargs)" '3001 0,-100 1282,1023 8297,-7792'
		done
	done
}

@test "channels have names, and the time follows from the rate" {
	make_file stereo 100
	assert_equal "$(gz-conv -t csv in.gzs | sed -n '1p; 3p' | xargs)" 'time,left,right 0.000125,1282,1023'
	make_file mono24 100
	assert_equal "$(gz-conv -t csv in.gzs | sed -n '1p; 30p' | xargs)" 'time,mono 0.0035,-6807'
	make_file surround 100
	assert_equal "$(gz-conv -t csv in.gzs | head -n 1)" 'time,left,centre,lfe,channel4'
	make_file float 100
	assert_equal "$(gz-conv -t csv in.gzs | sed -n 3p | cut -d, -f 2)" 0.03912353515625
	make_file edf 100
	assert_equal "$(gz-conv -t csv in.gzs | sed -n '1p; $p')" $'time,EEG Fpz,Resp\n0.99,9012,-1800'
}

@test "signals of different rates share rows, and annotations are no column" {
	make_file rates 8
	assert_equal "$(gz-conv -t csv in.gzs | head -n 4 | cut -d, -f 2- | tr '\n' ' ')" \
		'EEG Fpz,Resp,SpO2 0,-100.0,-200.0 1282,nan,nan 2541,1023.0,nan '
	make_file uneven 6
	assert_equal "$(gz-conv -t csv in.gzs | tail -n +2 | awk -F, '{ print $1 + 0 }' | xargs)" '0 0.1 0.125 0.2 0.25 0.3 0.375 0.4'
	make_file gaps 4
	assert_equal "$(gz-conv -t csv in.gzs | tail -n +2 | awk -F, '{ print $1 + 0 }' | xargs)" '0 0.25 10 10.25'
}

@test "gz-cut takes times and channels of a recording, and the cut keeps its time" {
	make_file edf 3000
	gz-cut -s 1 -e 2 -k Resp,time in.gzs >cut.gzs
	run -0 gz-stat -j cut.gzs
	assert_contains "$output" '"layout":"i16,f64"'
	assert_contains "$output" '"rows":100,'
	assert_equal "$(gz-cut -s 1.99 cut.gzs | gz-dec | od -An -td2 -N2 | xargs)" "$(gz-cut -r 200 -k 2 in.gzs | gz-dec | od -An -td2 -N2 | xargs)"
}

@test "gz-cut keeps fields of three bytes, from whole blocks and from single rows" {
	printf 'abcDEFghiJKLmnoPQR' | gz-enc -t 'i24,i24be' >in.gzs
	assert_equal "$(gz-cut -k 2 in.gzs | gz-dec)" DEFJKLPQR
	assert_equal "$(gz-cut -k 2,1 -r 2 in.gzs | gz-dec)" JKLghi
	assert_contains "$(gz-cut -k 2 in.gzs | gz-stat -j)" '"layout":"i24be"'
}

@test "gz-stat counts the rows of a recording that is coded as spans" {
	make_file bdf 3000
	assert_contains "$(gz-stat -m in.gzs)" spans
	run -0 gz-stat -j in.gzs
	assert_contains "$output" '"rows":3000,'
	assert_contains "$output" '"name":"EEG Fpz"'
}

@test "a recording that is cut short, or has more after it, gives its rows and a warning" {
	make_file stereo 3000
	head -c 4056 in | gz-enc >short.gzs
	assert_equal "$(gz-conv -t csv short.gzs 2>err | wc -l)" 1001
	assert_contains "$(<err)" 'shorter than its header says'
	cat in in | gz-enc >twice.gzs
	assert_equal "$(gz-conv -t csv twice.gzs 2>err | wc -l)" 3001
	assert_contains "$(<err)" '12078 bytes are in no whole row'
}

@test "joined streams of recordings get one warning that their times overlap" {
	make_file stereo 3000
	cat in.gzs in.gzs in.gzs >joined.gzs
	for tool in 'gz-agg -w 1s' 'gz-conv -t csv' 'gz-stat -v' 'gz-cut -s 0.1'; do
		$tool joined.gzs >out 2>err
		assert_equal "$(grep -c 'starts at 0 again' err)" 1
		$tool in.gzs >out 2>err
		assert_equal "$(<err)" ''
	done
	gz-agg -w 1s in.gzs in.gzs >out 2>err
	assert_contains "$(<err)" 'starts at 0 again'
	gz-stat -v in.gzs in.gzs >out 2>err
	assert_equal "$(<err)" ''
}

@test "the columns of an unknown format are called a guess, and those of a bare array are not" {
	sample i16 9000 | gz-enc >bare.gzs
	gz-conv -t csv bare.gzs >out 2>err
	assert_equal "$(<err)" ''
	{ printf '%-64s' 'LOGGER of the northern weir' && sample i16 9000; } | gz-enc >file.gzs
	gz-conv -t csv file.gzs >out 2>err
	assert_contains "$(<err)" 'only a guess made for size'
}

@test "a table that starts as EDF does is still a table" {
	awk 'BEGIN { for (i = 0; i < 9; i++) printf "%-8d%d.5\n", i, i * i }' | gz-enc >in.gzs
	assert_contains "$(gz-stat -j in.gzs)" '"rows":9,'
}

@test "archives and logs become spans, which the Python decoder reads, unless release 1.0 must read them" {
	need_plain_build
	for kind in tar log bdf; do
		make_file $kind 1500
		assert_contains "$(gz-stat -m in.gzs)" spans
		python3 "$ROOT/tests/spec/decode.py" in.gzs | cmp - in
		gz-enc --compatible=1.0 in | gz-stat -m >map
		run -1 grep -E 'spans|adaptive|affine|mix|less' map
	done
	run -2 gz-enc --compatible=1.0 -t i24 in
}
