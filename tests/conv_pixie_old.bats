# gz-conv and the older Pixie, .pid and .pib.
load helpers

setup() {
	enter_scratch
	printf '%s\n' Date,flow 2020-01-30,12.0 2020-01-31,12.0 2020-02-01,24.0 >flow.csv
	awk 'BEGIN { print "Date,flow,diversion"
		for (y = 1990; y < 1992; y++) for (m = 1; m <= 12; m++) printf "%d-%02d-01,%.1f,5.0\n", y, m, ++n + 0.5 }' >months.csv
}

@test "both codecs, bit for bit" {
	gz-conv -o a.pid -p codec=15 flow.csv
	unhex <<<'0f000000 03000000 06000000 # codec, points, payload bytes
		b04b8054b020 # 5 bits pad; 10 00001 001011 100000000101; 0; 10 01011 000000 1' >wanted
	cmp a.pib wanted
	gz-conv -o b.pid -p codec=16 flow.csv
	unhex <<<'10000000 03000000 07000000
		704b8058025810 # 3 bits pad; 12.0 as before; one copy, 10 00000000; 24.0; none, 0' >wanted
	cmp b.pib wanted
	assert_equal "$(sed -E 's/,[89ab][0-9a-f]{15} ,/,UID,/' a.pid)" \
		'Field ,Uid              ,BinPos    ,Length  ,Step  ,StartDate  ,EndDate    ,Units     ,Name
0     ,UID,0         ,3       ,Day   ,2020-01-30 ,2020-02-01 ,          ,flow'
	gz-conv -t csv a.pid | cmp - flow.csv
	gz-conv -t csv b.pib | cmp - flow.csv
}

@test "runs of every class of length come back" {
	for run in 1 2 257 258 70000; do
		yes "$run" | head -n "$run" || true
	done | gz-conv -i csv -t f64 --time-column=none >runs.f64
	for codec in 15 16; do
		gz-conv -f -o a.pid -p codec=$codec -p start=1800-01-01 -p step=86400 runs.f64
		gz-conv -q -t f64 a.pid | cmp - runs.f64
	done
	assert_at_most "$(size a.pib)" 50
}

@test "each series takes the smaller codec, and -v tells" {
	report=$(gz-conv -v -o mix.pid -p step-word=Month months.csv 2>&1)
	gz-conv -o 15.pid -p step-word=Month -p codec=15 months.csv
	gz-conv -o 16.pid -p step-word=Month -p codec=16 months.csv
	assert_equal "${report//gz-conv: /}" "15 16
codec 15: 1 series; alone it would take $(size 15.pib) bytes
codec 16: 1 series; alone it would take $(size 16.pib) bytes
the mix takes $(size mix.pib) bytes"
	assert_fails 0 '16 16' gz-conv -v -t csv 16.pid
	cmp stdout months.csv
	gz-conv -o auto.pid -p codec=auto 16.pid
	cmp auto.pib mix.pib
}

@test "uids, codecs, steps and units survive a stream" {
	gz-conv -o a.pid -p step-word=Month -p codec=16 months.csv
	sed -i -E '2s/,[0-9a-f]{16} ,/,8000000000000001 ,/; 2s/,          ,/,ML.day^-1 ,/' a.pid
	gz-conv -t gzs a.pid | gz-conv -i gzs -o b.pid
	cmp a.pid b.pid
	cmp a.pib b.pib
	gz-conv -o twice.pid a.pid b.pid
	assert_equal "$(cut -d, -f2 twice.pid | sort -u | wc -l)" 5
}

@test "a series must have a point on every step" {
	assert_fails 1 'row 2: pixie-old stores no times' gz-conv -o a.pid months.csv
	sed 3d flow.csv >gap.csv
	assert_fails 0 'gap of 1' gz-conv --lossy -o a.pid gap.csv
	assert_equal "$(gz-conv -t csv a.pid | sed -n 3p)" 2020-01-31,nan
	printf '%s\n' Date,v 2020-01-01T00:00:00,1.0 2020-01-01T01:00:00,2.0 >hours.csv
	assert_fails 1 'step-word=' gz-conv -o b.pid hours.csv
	gz-conv -o b.pid -p step-word=Hour hours.csv
	gz-conv -t csv b.pid | cmp - hours.csv
	sed -i s/Hour/Bell/ b.pid
	assert_fails 2 '-p step=' gz-conv -t csv b.pid
	gz-conv -t csv -p step=3600 b.pid | cmp - hours.csv
}

# refused MESSAGE COMMAND... wants that error once the command has changed a good a.pid or a.pib.
refused() {
	gz-conv -f -o a.pid flow.csv
	"${@:2}"
	assert_fails 1 "$1" gz-conv -t csv -o out a.pid
	[[ ! -e out ]]
}

@test "damaged and inconsistent files are refused" {
	refused 'codec 14' flip_byte a.pib 0 1
	refused 'another length' flip_byte a.pib 4 1
	refused damaged flip_byte a.pib 8 1
	refused damaged flip_byte a.pib 12 32
	refused 'cut off' truncate -s -1 a.pib
	refused 'no line for the data' truncate -s +1 a.pib
	refused 'another offset' sed -i '2s/,0  /,1  /' a.pid
	refused 'do not run from' sed -i s/02-01/02-02/ a.pid
	refused 'line 2 of the index' sed -i 's/,Day.*//' a.pid
	refused 'not headed Uid' sed -i s/Uid/Id/ a.pid
	refused a.pib rm a.pib
}

@test "a name is guarded from spreadsheets in both indexes, and comes back" {
	for suffix in pid pxt; do
		gz-conv -o a.$suffix -p 'name==1+1, 2' flow.csv
		assert_contains "$(<a.$suffix)" ",\"'=1+1, 2\""
		assert_contains "$(gz-conv -t openmetrics a.$suffix)" 'name="=1+1, 2"'
	done
}
