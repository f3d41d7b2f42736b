# gz-conv: the formats, bit for bit, and what it does with times, names and series.
load helpers

setup() {
	enter_scratch
	# Figure 2 of the Gorilla paper.
	printf '%s\n' timestamp,value 1427162462,12.0 1427162522,12.0 1427162582,24.0 >figure.csv
	printf '%s\n' date,site,flow,level 2020-01-01,up,1.5,7 2020-01-01,down,2.5,8 \
		2020-01-02,up,3.5,9 2020-01-02,down,4.5,10 >sites.csv
}

# The output of gz-conv with these arguments, on one line.
flat() {
	gz-conv "$@" | paste -sd '|'
}

# from_csv 'LINE|LINE' OPTION...
from_csv() {
	tr '|' '\n' <<<"$1" | gz-conv -i csv "${@:2}"
}

# pinned FORMAT OPTION... <<<HEX wants the figure to encode to these bytes, and these bytes to decode to it.
pinned() {
	unhex >wanted
	gz-conv -q -t "$@" figure.csv | cmp - wanted
	gz-conv -t csv -i "$@" wanted | cmp - figure.csv
}

@test "the four readings of the paper" {
	pinned go-tsz <<<'5510c520 00f900a0000000000002fc6b07ffffffffe0 # header time; points and end marker'
	pinned tsz-rs <<<'000000005510c520 007c80500000000000017e32c0f800000000'
	pinned beringei -p count=3 <<<'aa218abd04b80512c080'
	pinned gibbon -p start=1427162400 -p bits=103 <<<'00f900a00000000000027a6b02'
	pinned gibbon -p start=1427162400 -p count=3 <<<'00f900a00000000000027a6b02'
}

@test "the three streams of gorillacompression, in each width" {
	pinned py-pairs -p count=3 <<<'aa218abc80500000000000003581'
	pinned py-pairs -p count=3 -p width=32 <<<'aa218abc828000003804'
	pinned py-pairs -p count=3 -p width=16 <<<'aa218abc94003a10'
	gz-conv -q -t py-values figure.csv | cmp - <(unhex <<<'4028000000000000 6b02 # 12.0; 0, 11 01011 000000 1')
	gz-conv -q -t py-times figure.csv | cmp - <(unhex <<<'aa218abc 00 # 31 bits, and two steps of 60')
	assert_equal "$(unhex <<<'4028000000000000 6b02' | flat -i py-values -p count=3 -t csv)" 'value|12.0|12.0|24.0'
	assert_equal "$(unhex <<<'aa218abc 00' | flat -i py-times -p count=3 -t csv | cut -d'|' -f4)" 1427162582
}

@test "Prometheus's chunk and segment" {
	chunk='0003 bc9586d10a 4028000000000000 3c 3583 # count, time, value, step, codes'
	pinned prom-chunk <<<"$chunk"
	pinned prom-segment <<<"85bd40dd 01 000000 12 01 # magic, version, length, encoding
		$chunk
		a6792db4 # CRC-32C"
	head -n 2 figure.csv >one.csv
	gz-conv -q -t prom-chunk -p writer=v2 one.csv | cmp - <(gz-conv -q -t prom-chunk one.csv && printf '\0')
}

@test "Pixie as each of Kalix's writers makes it" {
	gz-conv -o rust.pxt -p name=flow figure.csv
	unhex <<<'0000 0000001f                  # doubles, length
		000000000000003c 00000003          # step, count
		000000005510c55e 4028000000000000  # the first point
		12c180                             # 0 0, 0 10 01011 000001 1' | cmp - rust.pxb
	assert_equal "$(tail -n 1 rust.pxt)" 1,0,2015-03-24T02:01:02,2015-03-24T02:03:02,60,3,flow
	gz-conv -o java.pxt -p writer=java -p step=86400 -q figure.csv
	assert_equal "$(tail -n 1 java.pxt)" '1    ,0     ,2015-03-24,2015-03-24,86400   ,3     ,value'
	gz-conv -t csv java.pxt | cmp - figure.csv
	gz-conv -t csv java.pxb | cmp - figure.csv
	gz-conv -t csv -i pixie java | cmp - figure.csv
}

@test "Netdata's words pass whole, and its numbers are unpacked" {
	unhex <<<'001bb731 001bb731 009f2429 00000004 # 12, 12, 24 and a gap' >words
	gz-conv -i u32 -o a.page words
	assert_equal "$(size a.page)" 512
	gz-conv -t u32 a.page | cmp - words
	gz-conv -t netdata a.page | cmp - a.page
	assert_equal "$(flat -t csv a.page)" 'value|12.0|12.0|24.000000000000004|nan'
	gz-conv -t csv a.page | gz-conv -i csv -t netdata | cmp - a.page
	assert_equal "$(flat -t csv -p start=2020-01-01 -p step=90 a.page | cut -d'|' -f3)" 2020-01-01T00:01:30,12.0
	unhex <<<'001bb733 # the counter was reset' | gz-conv -i u32 -o reset.page
	assert_fails 0 '1 points are flagged' gz-conv -t f64 reset.page
	sample noise 3000 >random
	gz-conv -i u32 -t netdata random | gz-conv -i netdata -t u32 | cmp - random
}

@test "Pixie through gzs keeps names, steps and widths" {
	gz-conv -o a.pxt -p width=32 -p 'name=a, b' -p step=7 -q figure.csv
	gz-conv -o b.pxt sites.csv
	head -n 1 figure.csv | gz-conv -i csv -t gzs | gz-conv -i gzs -t pixie -o none.pxt
	gz-conv -q -o all.pxt a.pxt none.pxt b.pxt
	gz-conv -t gzs all.pxt | gz-conv -q -i gzs -o back.pxt
	cmp all.pxt back.pxt
	cmp all.pxb back.pxb
	assert_contains "$(<back.pxt)" ',7,3,"a, b"'
	assert_equal "$(head -c 2 back.pxb | od -An -tx1)" ' 00 01'
}

@test "an irregular series for Kalix gets a warning" {
	assert_fails 0 'irregular from row 3' from_csv 'time,v|0,1|60,2|121,3' -p step=60 -o a.pxt
	assert_equal "$(flat -t csv a.pxt)" 'timestamp,v|0,1.0|60,2.0|121,3.0'
}

@test "integer times pass unchanged unless a unit is given" {
	gz-conv -o a.gotsz figure.csv
	assert_fails 0 'pass unchanged' gz-conv -o same.xor a.gotsz
	gz-conv -t csv same.xor | cmp - figure.csv
	gz-conv -p unit=ms -o ms.xor a.gotsz
	assert_contains "$(flat -t csv ms.xor)" '|1427162462000,12.0|'
	gz-conv -p unit=s -t go-tsz ms.xor | cmp - a.gotsz
	assert_contains "$(flat -t csv -p unit=ns a.gotsz)" '|1427162462000000000,12.0|'
	assert_contains "$(flat -t csv -p time=iso ms.xor)" '|2015-03-24T02:01:02,12.0|'
	assert_equal "$(from_csv 'time,v|1700000000123456789,1' -t tsz-rs | flat -i tsz-rs -t csv)" \
		'timestamp,value|1700000000123456789,1.0'
}

@test "dates are brought to the target's unit" {
	dates='time,v|1969-12-31T23:59:59.250Z,1|1970-01-01T01:00:01+01:00,2'
	assert_equal "$(from_csv "$dates" -t prom-chunk | flat -i prom-chunk -t csv)" 'timestamp,value|-750,1.0|1000,2.0'
	assert_equal "$(from_csv "$dates" -t csv -p time=epoch | paste -sd '|')" 'time,v|-750,1|1000,2'
	assert_equal "$(from_csv "$dates" -t csv | tail -n 1)" 1970-01-01T00:00:01Z,2
	assert_equal "$(from_csv 'time,v|-0.25,1|0.5,2' -t csv | paste -sd '|')" 'time,v|-0.25,1|0.5,2'
}

@test "a missing or wrong option is named" {
	: >bare
	assert_fails 2 '-p count=' gz-conv -i beringei -t csv bare
	assert_fails 2 '-p count=' gz-conv -i py-values -t csv bare
	assert_fails 2 '-p bits=' gz-conv -i gibbon -t csv bare
	assert_fails 2 '-p start=' gz-conv -i gibbon -p bits=0 -t csv bare
	sample f64 3 >a.f64
	assert_fails 2 '-p start= -p step=' gz-conv -t go-tsz a.f64
	assert_fails 2 '-p unit=' gz-conv -t openmetrics -p start=0 -p step=1 a.f64
	assert_fails 2 '-p columns=' gz-conv -t go-tsz sites.csv
	assert_fails 2 '-p columns=' gz-conv -t tv sites.csv
	assert_fails 2 '-p series=' gz-conv -t go-tsz -p columns=site,flow sites.csv
	assert_fails 2 'no column depth' gz-conv -t csv -p columns=depth sites.csv
	assert_fails 2 'none of the 4 series' gz-conv -t csv -p series=5 sites.csv
	assert_fails 2 'with -i' gz-conv -t csv
	assert_fails 2 'with -t' gz-conv figure.csv
	assert_fails 2 'give -i' gz-conv -t csv bare
	assert_fails 2 'not a format' gz-conv -t parquet figure.csv
	assert_fails 2 'two files' gz-conv -t pixie figure.csv
	for wrong in count=-1 bits=x step=0 start=noon unit=h width=8 writer=c shape=x time=x chunks=0 missing=x a=b a; do
		assert_fails 2 '-p' gz-conv -t csv -p "$wrong" figure.csv
	done
}

@test "each format is listed, and has a section in the manual" {
	for format in $(gz-conv -l | cut -d' ' -f1 | grep -v LAYOUT); do
		grep -qE "^\.It Li (.* )?$format( |\$)" "$ROOT/man/gz-conv.1" || fail "$format is not in the manual"
	done
	assert_contains "$(gz-conv -l | cut -d' ' -f1 | xargs)" 'gzs res.csv csv npy LAYOUT pixie '
}

# lossy ROW REASON 'LINE|LINE' OPTION... wants a stop that leaves no file, and with --lossy a warning.
lossy() {
	assert_fails 1 "$2" from_csv "$3" -o out "${@:4}"
	assert_fails 1 "row $1: " from_csv "$3" -o out "${@:4}"
	assert_equal "$(find . -name '*out*' ! -name stdout)" ''
	assert_contains "$(from_csv "$3" --lossy -o out "${@:4}" 2>&1)" "$2"
	rm out*
}

@test "a time that the target cannot hold stops the run" {
	lossy 2 'out of range' 'time,v|1,1|4294967296,2' -t go-tsz
	lossy 1 'out of range' 'time,v|-1,1|5,2' -t beringei
	lossy 1 'header time' 'time,v|20000,1' -t go-tsz -p start=0
	lossy 3 backward 'time,v|1,1|9,2|8,3' -t py-pairs
	lossy 3 'change of step' 'time,v|1,1|9000,2|9001,3' -t gibbon -p start=0
	lossy 2 'change of step' 'time,v|1,1|4294967296,2' -t tsz-rs
	lossy 2 'change of step' 'time,v|0,1|4294967296,2' -t pixie -p step=1
	lossy 1 'years 1 to 9999' 'time,v|1700000000000,1' -t pixie --time-unit=s
	lossy 2 backward 'time,v|5,1|5,2' -t prom-segment
	lossy 2 backward 'time,v|5,1|4,2' -t openmetrics -p unit=s
	lossy 1 'whole number of s' 'time,v|2020-01-01 00:00:00.5,1' -t go-tsz
	lossy 1 'whole number of s' 'time,v|2020-01-01 00:00:00.5,1' -t res.csv
	lossy 1 'whole number of ms' 'time,v|2020-01-01 00:00:00.0001,1' -t openmetrics
	lossy 1 '64 bits' 'time,v|9999-01-01,1' -t tv -p unit=ns
	lossy 2 'nine decimals' 'time,v|0.1,1|0.2000000001,2' -t csv
	lossy 3 'time is missing' 'time,v|2020-01-01,1|2020-01-02,2|,3|2020-01-04,4|2020-01-05,5' -t tv
	assert_equal "$(from_csv 'time,v|1,1|9,2|8,3|10,4' -q --lossy -t py-pairs | flat -i py-pairs -p count=3 -t csv)" \
		'timestamp,value|1,1.0|9,2.0|10,4.0'
	sample tv 65536 >long.tv
	assert_fails 1 'row 65536: a chunk holds at most' gz-conv -q -t prom-chunk long.tv
}

@test "a value that the target cannot hold stops the run" {
	lossy 2 '0.1 would have to change to fit f32' 'time,v|1,0.5|2,0.1' -t pixie -p width=32
	lossy 1 'fit f16' 'time,v|1,65536' -t py-pairs -p width=16
	lossy 1 'fit f64' 'time,v|1,9007199254740993' -t tv
	lossy 2 'fit u8' 'time,v|1,255|2,256' -t i64,u8
	lossy 1 'fit i32' 'time,v|1,0.5' -t i64,i32
	lossy 1 'Netdata number 0.12345679' 'v|0.123456789' -t netdata
	lossy 2 'out of range for f64' 'time,v|1,1.5|2,1e999' -t csv
	lossy 3 'not a number' 'time,v|1,1|2,2|3,three|4,4|5,5' -t tv
	lossy 1 'read as missing' 'time,v|2020-01-01,-9999' -t res.csv
	lossy 2 infinity 'time,v|2020-01-01,1|2020-01-02,inf' -t res.csv
	lossy 3 'more cells' 'time,v|1,1|2,2|3,3,3|4,4|5,5' -t csv
	unhex <<<'030000000000f07f # a signalling NaN' >nan.f64
	assert_fails 1 'row 1: text cannot hold the payload' gz-conv -t csv nan.f64
	assert_equal "$(from_csv 'v|0.1|1e39' -q --lossy -t f32 | flat -i f32 -t csv)" 'value|0.10000000149011612|inf'
	assert_fails 0 'times are left out' gz-conv -t f64 figure.csv
	assert_fails 0 'values are left out' gz-conv -t i64 figure.csv
}

@test "tags part a table into series, and series join again" {
	gz-conv -o a.pxt sites.csv
	assert_equal "$(flat -t csv -p time=iso a.pxt)" \
		'timestamp,up.flow,down.flow,up.level,down.level|2020-01-01T00:00:00,1.5,2.5,7.0,8.0|2020-01-02T00:00:00,3.5,4.5,9.0,10.0'
	assert_equal "$(flat -t csv -p series=down.flow a.pxt)" 'timestamp,down.flow|1577836800,2.5|1577923200,4.5'
	gz-conv -t csv -p shape=long a.pxt | gz-conv -i csv -o b.pxt
	cmp a.pxb b.pxb
	cmp a.pxt b.pxt
	assert_equal "$(flat -t openmetrics -p columns=site,flow sites.csv)" 'flow{site="up"} 1.5 1577836800|'\
'flow{site="up"} 3.5 1577923200|flow{site="down"} 2.5 1577836800|flow{site="down"} 4.5 1577923200|# EOF'
	assert_fails 2 'holds times too' from_csv 'from,v,to|2020-01-01,1,2020-02-01|2020-02-01,2,2020-03-01' -t npy
}

@test "series with different times make a long table, or a wide one with gaps" {
	printf 'time,a\n1,1\n3,3\n' >a.csv
	printf 'time,b\n2,2\n3,4\n' >b.csv
	assert_equal "$(flat -t csv a.csv b.csv)" 'time,series,value|1,a,1|3,a,3|2,b,2|3,b,4'
	assert_equal "$(flat -t csv -p shape=wide a.csv b.csv)" 'time,a,b|1,1,|2,,2|3,3,4'
	assert_fails 2 'shape=wide' gz-conv -t npy a.csv b.csv
	assert_fails 2 'count time differently' gz-conv -t csv a.csv sites.csv
	gz-conv -o a.seg a.csv b.csv
	assert_equal "$(flat -t csv -p series=2 a.seg)" 'timestamp,value|2,2.0|3,4.0'
}

@test "a long conversion takes little memory" {
	need_plain_build
	sample tv 2000000 | (ulimit -v 40000 && gz-conv -q -i tv -t prom-segment |
		gz-conv -i prom-segment -t csv -p shape=long | tail -n 1 >last)
	assert_contains "$(<last)" $((1704067200 + 60 * 1999999)),series1,
}

@test "names stay text" {
	printf '%s\n' 'time,=1+1,"a,""b""",@x,-1' 2020-01-01,1,2,3,4 2020-01-02,1,2,3,4 >names.csv
	header="time,'=1+1,\"a,\"\"b\"\"\",'@x,-1"
	assert_equal "$(gz-conv -t csv names.csv | head -n 1)" "$header"
	gz-conv -o a.res.csv names.csv
	assert_contains "$(<a.res.csv)" ",'=1+1,"
	assert_equal "$(gz-conv -t csv a.res.csv | head -n 1)" "timestamp${header#time}"
	assert_contains "$(gz-conv -t openmetrics a.res.csv)" 'a__b_{name="a,\"b\""} 2.0 1577836800'
	assert_contains "$(gz-conv -t openmetrics a.res.csv)" '_1_1{name="=1+1"} 1.0'
	assert_fails 1 'cannot hold the name' gz-conv -o a.pxt names.csv
	assert_fails 0 "changed to a,'b'" gz-conv --lossy -o a.pxt names.csv
	printf 'time,__tag,v\n2020-01-01,"+x\\\n\r""",1\n2020-01-02,y,2\n' >tags.csv
	gz-conv -o a.om tags.csv
	assert_equal "$(head -n 1 a.om)" $'v{x__tag="+x\\\\\\n\r\\""} 1.0 1577836800'
	gz-conv -t openmetrics a.om | cmp - a.om
	assert_contains "$(gz-conv -t csv tags.csv)" "\"'+x"
}

@test "a table in any form gives the values of the clean file" {
	printf '%s\n' time,flow,rain '2020-01-13 06:00:00,1234.5,-2' '2020-01-14 18:30:00,2345.25,' \
		'2020-01-15 00:00:00,0.125,7' >clean.csv
	cat <(printf '\357\273\277Gauge 12\n\n') clean.csv | sed 's/$/\r/' >titled.csv
	iconv -t UTF-16 clean.csv >utf16.csv
	tr '\n' '\r' <clean.csv >mac.csv
	sed -E 's/[^,]+/"&"/g; s/$/,/' clean.csv >quoted.csv
	sed -E 's/,/;/g; s/\./,/; s/^(....)-(..)-(..)/\3.\2.\1/; s/1234/1.234/' clean.csv >european.csv
	sed -E 's/,/\t/g; s|^(....)-(..)-(..) |\2/\3/\1\t|; s/^time/date\ttime/; s/\t$/\tNA/' clean.csv >split.csv
	gz-enc clean.csv >clean.gzs
	gz-conv -t i64,f64,f64 clean.csv >wanted
	assert_equal "$(flat -i i64,f64,f64 -t csv wanted | cut -d'|' -f3)" 1579026600,2345.25,nan
	for file in {titled,utf16,mac,quoted,european,split}.csv clean.gzs; do
		gz-conv -t i64,f64,f64 "$file" | cmp - wanted
	done
	assert_contains "$(flat -t csv -p missing=-2 clean.csv)" 1234.5,nan
}

@test "a line that is no row is not dropped silently" {
	assert_fails 0 'no row was left out, from line 4' from_csv 'time,v|1,1|2,2|sensor moved|4,4|5,5' -t csv
	assert_equal "$(from_csv 'time,v|1,1|2,2||time,v|4,4|5,5' -t csv 2>&1 | paste -sd '|')" 'time,v|1,1|2,2|4,4|5,5'
	assert_fails 1 'no row of a table' from_csv 'Dear reader|this is a letter, and no table.|Yours' -t csv
}

@test "what stays ambiguous names the option that settles it" {
	assert_fails 2 --date-order from_csv 'time,v|01/02/2020,1|02/02/2020,2' -t csv
	assert_equal "$(from_csv 'time,v|01/02/2020,1' --date-order=dmy -t csv | tail -n 1)" 2020-02-01,1
	assert_fails 2 --decimal from_csv 'time;v|2020-01-01;1,234|2020-01-02;2,345' -t csv
	assert_equal "$(from_csv 'time;v|2020-01-01;1,234' --decimal=comma -t csv | tail -n 1)" 2020-01-01,1.234
}

@test "Source's results, also as a spreadsheet saves them" {
	printf '%s\n' 'File version,3' 'Missing data value,-1' EOM Units,Field,Name EOC 2 m³/s,2,Débit m,1, \
		'Date,1>Weir>Level,2>Weir>Flow' EOH 2020-01-30,1.5,-1 2020-01-31,,2.5 >a.res.csv
	cp a.res.csv plain.csv
	sed 's/$/,,,\r/' a.res.csv | iconv -f UTF-8 -t CP1252 >padded.res.csv
	sed -E 's/,/;/g; s/\./,/g; s/^(....)-(..)-(..)/\3.\2.\1/' a.res.csv >european.res.csv
	tr , '\t' <a.res.csv | iconv -f UTF-8 -t UTF-16 >utf16.res.csv
	for file in {a,padded,european,utf16}.res.csv plain.csv; do
		assert_equal "$(flat -t csv "$file")" 'timestamp,Weir>Level,Débit|2020-01-30,1.5,nan|2020-01-31,nan,2.5'
	done
	assert_contains "$(flat -t res.csv a.res.csv)" '|2,m³/s,,,,Débit,Débit,Value,,,Value,,|Date,1>Weir>Level,2>Débit|EOH|2020-01-30,1.5,-9999|'
	assert_contains "$(from_csv 'time,v|2020-01-01 00:00,1|2020-01-01 12:00,2' -t res.csv)" '2020-01-01 00:00:00,1'
	assert_fails 1 'cut off' gz-conv -i res.csv -t csv <(head -n 9 a.res.csv)
	assert_fails 1 'cut off' gz-conv -i res.csv -t csv <(cat a.res.csv && printf '%s\n' 2020-02-0{1,2},1,2 2020-02-03,1)
	assert_fails 1 'line 6 is not a number' gz-conv -i res.csv -t csv <(sed 6s/2/x/ a.res.csv)
}

@test "OpenMetrics keeps milliseconds through promtool's rounding" {
	printf '%s\n' '# TYPE a gauge' 'a{b="c"} +Inf -1.5' 'a{b="c"} NaN 1.0015 # {id="1"} 1' 'a{b="c"} 1e3 2' '# EOF' >a.om
	assert_equal "$(flat -t openmetrics a.om)" 'a{b="c"} +Inf -1.500|a{b="c"} NaN 1.0015|a{b="c"} 1000.0 2|# EOF'
	assert_equal "$(gz-conv -t tv a.om | flat -i tv -t csv)" 'timestamp,value|-1500,inf|1001,nan|2000,1000.0'
	assert_fails 1 'no # EOF' gz-conv -i openmetrics -t csv <(head -n 3 a.om)
	assert_fails 1 'line 2 is not' gz-conv -i openmetrics -t csv <(sed 's/ -1.5//' a.om)
}

@test "arrays of NumPy" {
	gz-conv -o a.npy -p columns=flow,level sites.csv
	assert_contains "$(head -c 128 a.npy | tail -c +11)" "[('date', '<i8'), ('flow', '<f8'), ('level', '<i8')]"
	assert_equal "$(flat -t csv a.npy | cut -d'|' -f1,5)" 'date,flow,level|1577923200,4.5,10'
	sample i16 12 >a.i16
	gz-conv -i 'i16*3' -o b.npy a.i16
	assert_contains "$(head -c 128 b.npy | tail -c +11)" "'<i2', 'fortran_order': False, 'shape': (4, 3)"
	gz-conv -t 'i16be*3' b.npy | dd conv=swab status=none | cmp - a.i16
	assert_fails 1 'its header says 24' gz-conv -i npy -t csv <(head -c -6 b.npy)
}

# npy DESCR FORTRAN SHAPE <<<HEX
npy() {
	printf '\x93NUMPY\1\0\166\0%-117s\n' "{'descr': $1, 'fortran_order': $2, 'shape': ($3), }"
	unhex
}

@test "NumPy's other orders, times, names and types" {
	assert_equal "$(npy "'|u1'" True 2,3 <<<'0104 0205 0306' | flat -i npy -t csv)" 'value1,value2,value3|1,2,3|4,5,6'
	npy "[('\\xb0C\\'', '|i1'), ('day', '<M8[D]')]" False 1, <<<'ff 0200000000000000' >days.npy
	assert_equal "$(flat -t csv -p time=iso days.npy)" "day,°C'|1970-01-03T00:00:00,-1"
	npy "'<U1'" False 1, <<<41000000 >text.npy
	assert_fails 1 'holds text' gz-conv -t csv text.npy
	npy "'|u1'" True 2,3 <<<0104 >short.npy
	assert_fails 1 'its header says 6' gz-conv -t csv short.npy
}

@test "a stream of an array has the rows of its header, however it is coded" {
	npy "'|u1'" False 2,3 <<<'010203 040506' >wide.npy
	assert_equal "$(flat -t csv wide.npy)" 'value1,value2,value3|1,2,3|4,5,6'
	gz-enc wide.npy >wide.gzs
	assert_equal "$(flat -t csv wide.gzs)" 'value1,value2,value3|1,2,3|4,5,6'
	assert_equal "$(gz-cut -r 2 -k 2- wide.gzs | flat -i gzs -t csv)" 'value1,value2|5,6'
	assert_fails 0 'as they are coded' gz-stat wide.gzs
	npy "'<f4'" False 1, <<<0000c03f | gz-enc -C tripack >float.gzs
	assert_equal "$(flat -t csv float.gzs)" 'value|1.5'
}

@test "a stream of an array in Fortran's order is not taken for one column" {
	npy "'|u1'" True 2,3 <<<'0104 0205 0306' >columns.npy
	gz-enc columns.npy >columns.gzs
	assert_fails 1 "Fortran's order" gz-conv -t csv columns.gzs
	assert_fails 1 "Fortran's order" gz-cut -r 1 columns.gzs
	assert_fails 0 'as they are coded' gz-stat columns.gzs
	gz-cut -n 1/1 columns.gzs | gz-dec | cmp - columns.npy
}

@test "the header of a second array is not taken for values" {
	npy "'|u1'" False 2, <<<'0102' >one.npy
	cat one.npy one.npy | gz-enc >two.gzs
	assert_fails 1 'another .npy file starts after row 2' gz-conv -t csv two.gzs
	gz-dec two.gzs | cmp - <(cat one.npy one.npy)
}

@test "a short row of an aligned table stops the run" {
	lossy 3 'blanks do not show which' 'a  b  c|1  5  9|2  6  8|3     7|4  8  6|5  9  5' -t csv
}

@test "a datetime64 is the time in a stream too" {
	npy "[('id', '<i8'), ('day', '<M8[D]')]" False 1, <<<'0700000000000000 0200000000000000' | gz-enc >days.gzs
	assert_equal "$(flat -t csv -p time=iso days.gzs)" 'day,id|1970-01-03T00:00:00,7'
	npy "[('id', '|u1'), ('at', '<M8[ms]')]" False 2, <<<'07 0200000000000000 08 e803000000000000' | gz-enc >ms.gzs
	assert_equal "$(gz-cut -s 1970-01-01T00:00:01 -k id ms.gzs | flat -i gzs -t csv)" 'id|8'
}

@test "commas separate where the header has as many" {
	assert_equal "$(from_csv 'time,a|1,2|3' -t csv | paste -sd '|')" 'time,a|1,2|3,nan'
	assert_equal "$(from_csv 'T,C|1,5|2|3|4' -t csv | paste -sd '|')" '"T,C"|1.5|2|3|4'
	{
		echo time,v
		printf '0 days 00:00:%s,5\n' {10..50}
	} >spans.csv
	gz-conv -t csv spans.csv | cmp - spans.csv
	gz-enc spans.csv | gz-conv -i gzs -t csv | cmp - spans.csv
}

@test "a date and its time of day between blanks may share a name" {
	local rows='2024-01-01 10:00  1.5  2|2024-01-01 11:00  2.5  3'
	assert_equal "$(from_csv "time  a  b|$rows" -t csv | sed -n 1,2p | paste -sd '|')" 'time,a,b|2024-01-01T10:00:00,1.5,2'
	assert_equal "$(from_csv "date  time  a|$rows" -t csv | sed -n 1p)" date,a,value2
	assert_equal "$(tr '|' '\n' <<<"time  a  b|$rows" | gz-enc | gz-cut -k a | flat -i gzs -t csv)" 'a|1.5|2.5'
}

@test "an index between blanks may have no name" {
	assert_equal "$(from_csv '     a  b|0  1.5  2|1  2.5  3' -t csv | sed -n 1p)" value1,a,b
	assert_equal "$(from_csv '  i    a|  0  1.5  2|  1  2.5  3' -t csv | sed -n 1p)" i,a,value3
}

@test "a blank line that may be the empty cell of a lone column gets a warning" {
	assert_fails 0 '2 lines that are no rows were left out, from line 3' from_csv 'v|1|||3' -t csv
	assert_equal "$(from_csv 'v|1|3|' -t csv 2>&1 | paste -sd '|')" 'v|1|3'
}

@test "a time under the name of a zone is not passed off as UTC" {
	assert_equal "$(from_csv 'time,v|2024-01-01 10:00 EST,1' -t csv | tail -n 1)" 2024-01-01T10:00:00,1
	assert_equal "$(from_csv 'time,v|2024-01-01 10:00 GMT,1' -t csv | tail -n 1)" 2024-01-01T10:00:00Z,1
}

@test "a cut-off or damaged file gives status 1 and no output" {
	sample tv 300 >a.tv
	for format in gzs tv npy go-tsz tsz-rs beringei py-pairs prom-chunk prom-segment openmetrics netdata; do
		gz-conv -q --lossy -p unit=s -t "$format" a.tv | head -c -3 >short
		assert_fails 1 short: gz-conv -i "$format" -p count=300 -t csv -o out short
		[[ ! -e out ]]
	done
	gz-conv -q -o a.seg a.tv
	flip_byte a.seg 40
	assert_fails 1 'byte 8: checksum mismatch' gz-conv -t csv a.seg
	assert_fails 1 'not a Prometheus segment' gz-conv -i prom-segment -t csv a.tv
	gz-conv -o a.pxt a.tv
	truncate -s -1 a.pxb
	assert_fails 1 'cut off' gz-conv -t csv a.pxt
	rm a.pxb
	assert_fails 1 a.pxb gz-conv -t csv a.pxt
}

@test "the older Pixie under Kalix's suffixes is named" {
	gz-conv -o a.pxt figure.csv
	flip_byte a.pxb 1 15
	assert_fails 1 'older Pixie' gz-conv -t csv a.pxt
	echo 'Field ,Uid ,BinPos' >a.pxt
	assert_fails 1 'older Pixie' gz-conv -t csv a.pxt
}

@test "neither file of a Pixie input is ever replaced" {
	gz-conv -o a.pxt figure.csv
	assert_fails 1 'also an input' gz-conv -f -t csv -o a.pxb a.pxt
	assert_fails 1 'also an input' gz-conv -f -i pixie -t pixie -o a a
	gz-conv -t csv a.pxt | cmp - figure.csv
}

@test "narrow floats print in their own shortest form on request" {
	unhex <<<'cdcccc3d # 0.1' >a.f32
	assert_equal "$(flat -t csv a.f32)" 'value|0.10000000149011612'
	assert_equal "$(flat -t csv -p digits=shortest a.f32)" 'value|0.1'
	assert_contains "$(flat -t openmetrics -p digits=shortest -p start=2020-01-01 -p step=1 a.f32)" 'value 0.1 '
}

@test "each series of a .res.csv has a Site and Structure of its own, for veneer-py" {
	from_csv 'date,Gauge: Weir: Flow,Weir>Level,rain,rain|2020-01-01,1,2,3,4' -o a.res.csv
	assert_equal "$(awk -F, '/^[1-4],/ { print $9 "/" $7 "/" $11 }' a.res.csv | paste -sd '|')" \
		'Gauge/Weir/Flow|/Weir/Level|/rain/Value|/rain 4/Value'
}

@test "a header that np.load refuses gets a warning" {
	assert_fails 0 max_header_size= from_csv "$(seq -s, -f 'column%g' 600)|$(seq -s, -f %g.5 600)" -t npy
}

@test "inputs with the same names are one table, by name" {
	printf '%s\n' date,level,site,flow 2020-01-03T12:00:00,11.5,up,5 >later.csv
	{ sed -E 's/^([-0-9]+)/\1T00:00:00/' sites.csv && echo 2020-01-03T12:00:00,up,5,11.5; } >all.csv
	gz-conv -t csv sites.csv later.csv | cmp - all.csv
	gz-conv -t gzs sites.csv later.csv | gz-dec | cmp - all.csv
	gz-conv -t npy -p columns=flow,level sites.csv later.csv | cmp - <(gz-conv -t npy -p columns=flow,level all.csv)
	gz-conv -t openmetrics later.csv sites.csv | sort | cmp - <(gz-conv -t openmetrics all.csv | sort)
	gz-conv -t tv -p series=up.flow sites.csv later.csv | cmp - <(gz-conv -t tv -p series=up.flow all.csv)
	assert_equal "$(cat <(gz-enc sites.csv) <(gz-enc later.csv) | gz-conv -i gzs -t csv | tail -n 1)" "$(tail -n 1 all.csv)"
}

@test "series of one name that overlap in time stay apart" {
	printf 'time,a\n1,1\n3,3\n' >a.csv
	printf 'time,a\n2,2\n3,4\n' >b.csv
	printf 'time,a,c\n5,5,6\n' >c.csv
	assert_equal "$(flat -t csv -p shape=wide a.csv b.csv)" 'time,a,a 2|1,1,|2,,2|3,3,4'
	assert_equal "$(flat -t csv a.csv c.csv)" 'time,series,value|1,a,1|3,a,3|5,a,5|5,c,6'
}

@test "text keeps whole numbers whole, and the tag NA, from a stream too" {
	awk 'BEGIN { print "time,land,real,whole"
		for (i = 1; i <= 3000; i++) print i "," (i % 3 ? "NA" : "ZA") "," i / 4 "," (i == 2900 ? "7.0" : i % 9) }' >mixed.csv
	gz-conv -t csv mixed.csv | cmp - mixed.csv
	gz-enc -b 16k mixed.csv | gz-conv -i gzs -t csv | cmp - mixed.csv
	assert_contains "$(gz-conv -t csv -p shape=wide mixed.csv | sed -n 1p)" NA.real
}

@test "an empty time stays empty in CSV, and a column may be chosen twice" {
	rows='time,v|2020-01-01,1|2020-01-02,2|,3|2020-01-04,4|2020-01-05,5'
	assert_equal "$(from_csv "$rows" -t csv | paste -sd '|')" "$rows"
	assert_equal "$(from_csv "$rows" -q --lossy -p columns=v,v -t i64,u8,u8 | flat -i i64,u8,u8 -t csv | cut -d'|' -f4)" \
		1578096000,4,4
}

@test "an array larger than memory waits in a temporary file" {
	need_plain_build
	sample tv 4000000 >long.tv
	(ulimit -v 60000 && gz-conv -T 1 -i tv -t npy <(cat long.tv)) | tail -c +129 | cmp - long.tv
}

@test "an array is the same whether its input is read twice or once" {
	awk 'BEGIN { print "time,whole,late,gap,real"
		for (i = 1; i <= 60000; i++) print i "," i % 7 "," (i == 59000 ? 0.5 : i) "," (i == 40000 ? "" : 1) "," rand() }' |
		gz-enc -b 256k >table.gzs
	gz-conv -o twice.npy table.gzs
	assert_contains "$(head -c 192 twice.npy | tail -c +11)" "('whole', '<i8'), ('late', '<f8'), ('gap', '<f8')"
	gz-conv -i gzs -t npy <(cat table.gzs) | cmp - twice.npy
	gz-dec table.gzs | gz-conv -i csv -t npy | cmp - twice.npy
}

@test "a column of unique text does not make a square of gaps" {
	awk 'BEGIN { print "time,id,v"; for (i = 0; i < 5000; i++) print 1700000000 + i ",id" i ",1" }' >ids.csv
	assert_fails 2 'the 5000 series have different times' gz-conv -t res.csv ids.csv
	gz-conv -t res.csv -p columns=v ids.csv >/dev/null
}

@test "a packed field takes what fits in it" {
	from_csv 'v|-8388608|8388607|1' -t i24be | cmp - <(unhex <<<'800000 7fffff 000001')
	lossy 2 'fit i24' 'v|1|8388608' -t i24
}

@test "a log that was cut off and begun again converts, with status 1" {
	{ printf 'time,v\n1700000000,1.5\n' | gz-enc >whole.gzs && head -c -5 whole.gzs && echo 1700000010,3.5 | gz-enc; } >log.gzs
	assert_fails 1 log.gzs: gz-conv -t csv log.gzs
	assert_equal "$(xargs <stdout)" 'time,v 1700000000,1.5 1700000010,3.5'
}

@test "lines whose keys come late, or differ between inputs, are one table" {
	awk 'BEGIN { for (i = 1; i <= 3000; i++)
		printf "{\"time\":%d,\"a\":%d%s}\n", 1700000000 + i, i, i < 2999 ? "" : ",\"b\":0.5,\"c\":\"x\"" }' | gz-enc >late.gzs
	assert_equal "$(gz-conv -t csv late.gzs | sed -n '1,2p;$p' | xargs)" 'time,a,b,c 1700000001,1,nan, 1700003000,3000,0.5,x'
	printf '{"time":170000400%d,"d":1,"a":2}\n' 1 2 3 | gz-enc >other.gzs
	assert_equal "$(gz-conv -t csv late.gzs other.gzs | sed -n '1p;$p' | xargs)" 'time,a,b,c,d 1700004003,2,nan,,1'
}

@test "columns are chosen by range and pattern too" {
	assert_equal "$(gz-conv -t csv -p columns=3-4 sites.csv | sed -n 1p)" date,flow,level
	assert_equal "$(gz-conv -t csv -p 'columns=l*,1-2' sites.csv | sed -n 1p)" date,level,site
	assert_equal "$(from_csv 'time,"a,b",c|1,2,3' -t csv -p 'columns="a,b"' | sed -n 1p)" 'time,"a,b"'
}
