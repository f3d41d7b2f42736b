# Streams whose own header or metadata says what the columns are: .res.csv, .npy and the series of Pixie.
load helpers

setup() {
	enter_scratch
	printf '%s\n' 'File version,3' 'Missing data value,-1' EOM Units,Field,Name EOC 3 ML,1,flow mm,2, 'm,3,"a, b"' \
		'Date,1>Weir>Flow,2>Weir>Rain,3>Weir>Level' EOH >head.txt
	{ cat head.txt && seq -f '2020-01-%02g,5,-1,0.5' 30 && echo 2020-01-31,7,2.5,-1.0; } >a.res.csv
	gz-enc a.res.csv >a.gzs
}

# table OPTION... converts a stream to CSV, on one line.
table() {
	gz-conv -i gzs -t csv "$@" | paste -sd '|'
}

# column NAME KEY <JSON
column() {
	jq -c ".columns[] | select(.name == \"$1\") | .$2"
}

# npy DESCR SHAPE <<<HEX
npy() {
	printf '\x93NUMPY\1\0\366\0%-245s\n' "{'descr': $1, 'fortran_order': False, 'shape': ($2), }"
	unhex
}

@test "a .res.csv in a stream has its names, units and missing value" {
	for block in 1M 256; do
		gz-enc -b $block a.res.csv >a.gzs
		gz-conv -t res.csv a.gzs | cmp - <(gz-conv -t res.csv a.res.csv)
		assert_equal "$(gz-stat -vj a.gzs | column 'Weir>Rain' missing)" 30
		assert_equal "$(gz-stat -vj a.gzs | column 'a, b' min)" 0.5
	done
	gz-conv -t gzs a.res.csv | gz-conv -i gzs -t res.csv | cmp - <(gz-conv -t res.csv a.res.csv)
}

@test "a header may be all in quotes, and a damaged one gets a warning" {
	sed -E '/"/!s/[^,]+/"&"/g' a.res.csv | gz-enc | gz-conv -i gzs -t csv | cmp - <(gz-conv -t csv a.res.csv)
	sed 6s/3/x/ a.res.csv | gz-enc >damaged.gzs
	assert_fails 0 'not as a .res.csv: line 6 is not a number' gz-cut -r 1 damaged.gzs
}

@test "the header of one series is not taken for rows" {
	gz-conv -t res.csv -p columns=flow a.res.csv | gz-enc >one.gzs
	assert_equal "$(gz-stat -j one.gzs | jq -c '[.rows]')" '[31]'
	assert_equal "$(gz-cut -r 1 one.gzs | table)" 'timestamp,flow|2020-01-01,5'
}

@test "a cut of a .res.csv is one" {
	gz-cut -s 2020-01-31 a.gzs | gz-dec | cmp - <(cat head.txt && tail -n 1 a.res.csv)
	assert_equal "$(gz-cut -r 31 -k 'Date,4,1>Weir>Flow' a.gzs | gz-dec | tail -n +5 | paste -sd '|')" \
		'EOC|2|m,1,"a, b"|ML,2,flow|Date,1>Weir>Level,2>Weir>Flow|EOH|2020-01-31,-1.0,7'
	assert_equal "$(gz-cut -q -s 2021-01-01 -k Date,flow a.gzs | gz-dec | gz-conv -i res.csv -t csv)" timestamp,flow
	assert_equal "$(gz-cut -r 30-31 -k 3 a.gzs | table)" '2>Weir>Rain|nan|2.5'
}

@test "a .res.csv of 20,000 series is read back" {
	{ seq -s, -f s%g 0 20000 && seq -s, 0 20000 | sed 's/^0/2020-01-01/' && seq -s, 0 20000 | sed 's/^0/2020-01-02/'; } |
		sed '1s/^s0/timestamp/' >wide.csv
	gz-conv -o wide.res.csv wide.csv
	gz-conv -t csv wide.res.csv | cmp - wide.csv
	gz-enc wide.res.csv | gz-conv -i gzs -t csv | cmp - wide.csv
}

@test "the series of a Pixie file are separate columns" {
	gz-conv -o a.pxt a.res.csv
	gz-conv -o pixie.gzs a.pxt
	assert_equal "$(gz-stat -vj pixie.gzs | column flow max)" 7
	assert_equal "$(gz-stat -vj pixie.gzs | column 'Weir>Rain' max)" 2.5
	gz-stat -p -o plot.svg pixie.gzs
	assert_contains "$(<plot.svg)" 'a, b'
	assert_contains "$(<plot.svg)" flow
	assert_contains "$(gz-stat -p -k 'Weir>Rain' pixie.gzs)" 'Weir>Rain'
	assert_fails 2 'no series' gz-stat -p -k snow pixie.gzs
}

@test "a series of a Pixie file is cut and summed by its name" {
	printf '%s\n' time,a,b,c 2024-01-01,1,2,3 2024-01-02,4,5,6 >in.csv
	gz-conv -o a.pxt in.csv
	gz-conv -o pixie.gzs a.pxt
	assert_equal "$(gz-cut -k time,b pixie.gzs | gz-agg -w 1d | xargs)" \
		'time,b_mean 2024-01-01T00:00:00Z,2.0 2024-01-02T00:00:00Z,5.0'
	assert_equal "$(gz-cut -k a,c pixie.gzs | gz-dec | od -An -tf8 | xargs)" '1 4 3 6'
	assert_equal "$(gz-cut -k 2 pixie.gzs | gz-dec | od -An -tf8 | xargs)" '1 4 2 5 3 6'
	assert_equal "$(gz-agg -k c,b pixie.gzs | xargs)" 'b_mean,c_mean 3.5,4.5'
	assert_fails 2 "no series is named 'snow'" gz-cut -k b,snow pixie.gzs
	assert_fails 2 "no series is named 'snow'" gz-agg -k snow,b pixie.gzs
}

@test "a datetime64 has no zone in Arrow, from the file or from its stream" {
	npy "'<M8[s]'" 1, <<<0100000000000000 >a.npy
	gz-enc a.npy >a.gzs
	for input in a.npy a.gzs; do
		gz-conv -f -o out.arrow -t arrow $input
		assert_equal "$(grep -ac UTC out.arrow)" 0
	done
	printf 'time\n1700000000\n' | gz-conv -i csv -t arrow -p unit=s | grep -aq UTC
}

@test "padding is skipped, and nested fields are named by their path" {
	npy "[('a', '|u1'), ('', '|V3'), ('p', [('x', '<i2'), ('y', '|u1', (2,))], (2,))]" 1, <<<'01 eeeeee 0200 0304 0500 0607' >a.npy
	wanted='a,p[0].x,p[0].y[0],p[0].y[1],p[1].x,p[1].y[0],p[1].y[1]|1,2,3,4,5,6,7'
	assert_equal "$(table -i npy a.npy)" "$wanted"
	assert_equal "$(gz-enc a.npy | table)" "$wanted"
	assert_equal "$(gz-enc a.npy | gz-cut -k 'p[1].x,1' | table)" 'p[1].x,a|5,1'
}

@test "a field that is no number is refused by name, and the others can be had" {
	npy "[('v', '|u1'), ('tag', '|S2'), ('wide', '<f16')]" 1, <<<"07 6869 $(printf '00%.0s' {1..16})" >a.npy
	gz-enc a.npy >a.gzs
	for file in a.npy a.gzs; do
		assert_fails 1 'the field tag holds text' gz-conv -t csv $file
		assert_fails 1 'the field wide holds long doubles' gz-conv -t csv -p columns=wide $file
		assert_equal "$(gz-conv -t csv -p columns=v $file | xargs)" 'v 7'
	done
	assert_fails 1 'the field tag holds text' gz-cut -k tag a.gzs
}

@test "NaT is missing, and a datetime64 may count quarters of an hour" {
	for row in 0100000000000000 0000000000000080 $(printf '%02x00000000000000 ' {2..40}); do
		echo "$row $row"
	done | npy "[('at', '<M8[15m]'), ('lag', '<m8[s]')]" 41, >a.npy
	gz-enc a.npy >a.gzs
	for file in a.npy a.gzs; do
		assert_equal "$(gz-conv -t csv -p time=iso $file | head -n 3 | xargs)" 'at,lag 1970-01-01T00:15:00,1 ,nan'
	done
	assert_equal "$(gz-cut -e 1970-01-01T00:45 a.gzs | table)" 'at,lag|900,1|1800,2'
	assert_equal "$(gz-cut -e 1971-01-01 a.gzs | gz-dec | wc -c)" $((40 * 16))
	assert_fails 1 'row 2: its time is missing' gz-conv -t tv a.gzs
}

@test "a cut of a .npy file can be had as one" {
	seq -f %02g 24 | npy "'|u1'" '4, 2, 3' | gz-enc >cube.gzs
	gz-cut -r 2-3 cube.gzs | gz-conv -i gzs -t npy >cut.npy
	assert_contains "$(head -c 128 cut.npy | tail -c +11)" "{'descr': '|u1', 'fortran_order': False, 'shape': (2, 2, 3), }"
	tail -c +129 cut.npy | cmp - <(seq -f %02g 7 18 | unhex)
	gz-cut -k 2,3 cube.gzs | gz-cut -r 1 | gz-conv -i gzs -t npy >cut.npy
	assert_contains "$(head -c 128 cut.npy | tail -c +11)" "'shape': (1, 2), }"
	npy "[('id', '>i2'), ('s', '|S1'), ('day', '<M8[D]')]" 1, <<<'0007 61 0200000000000000' | gz-enc >named.gzs
	assert_contains "$(gz-cut -k day,id named.gzs | gz-conv -i gzs -t npy | head -c 128 | tail -c +11)" \
		"[('day', '<M8[D]'), ('id', '>i2')], 'fortran_order': False, 'shape': (1,)"
	assert_fails 1 'different types' gz-conv -i gzs -t npy <(gz-cut -r 1 cube.gzs && gz-cut -r 1 named.gzs)
	assert_fails 1 'not those that npy-descr' gz-conv -i gzs -t npy <(echo ab | gz-enc -m "npy-descr='<f8'")
}
