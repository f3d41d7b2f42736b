load helpers

# agg TEXT FLAGS... prints the figures of what printf makes of TEXT, with blanks for line ends.
agg() {
	printf '%b' "$1" | gz-agg "${@:2}" | paste -sd' '
}

@test "conditions, windows and groups agree with a plain reference" {
	python3 "$ROOT/tests/query/reference.py" "${SEEDS:-8}"
}

@test "integer sums are exact past 64 bits, and real sums are compensated" {
	assert_equal "$(agg 'a,b\n9223372036854775807,-9223372036854775808\n9223372036854775807,-9223372036854775808\n3,0\n' -a sum)" \
		'a_sum,b_sum 18446744073709551617,-18446744073709551616'
	assert_equal "$(agg 'g,x\na,1e16\na,1.0\na,-1e16\na,0.5\n' -g g -a sum)" 'g,x_sum a,1.5'
	assert_equal "$(yes 0.1 | head -n 100000 | gz-agg -a sum,mean | tail -n 1 || true)" 10000.0,0.1
	assert_equal "$(agg 'x,y\n1.7e308,inf\n1.7e308,1.5\n' -a mean,max,count)" \
		'x_mean,x_max,x_count,y_mean,y_max,y_count 1.7e+308,1.7e+308,2,inf,inf,2'
}

@test "many figures are printed as a few are, with and without vector kernels" {
	awk 'BEGIN { srand(2); print "tag,x"
		for (i = 0; i < 3000; i++) printf "t%d,%.6e\n", i % 1000, i % 97 ? (rand() - 0.5) * 10 ^ (i % 1000 % 26 - 7) : 0 }' >data.csv
	gz-agg -g tag -a count,sum,mean,min,last,stddev data.csv >figures
	GZS_CPU=portable gz-agg -g tag -a count,sum,mean,min,last,stddev data.csv | cmp - figures
	assert_equal "$(wc -l <figures)" 1001
	assert_equal "$(grep ^t999, figures)" "$(gz-agg -g tag -W tag=t999 -a count,sum,mean,min,last,stddev data.csv | tail -n 1)"
}

@test "binary records keep their types, and NaN is missing" {
	unhex <<<'0001 3dcccccd ff 0002 7fc00000 ff 0001 3e4ccccd 01' >records
	assert_equal "$(gz-agg -t i16be,f32be,u8 -g 1 -a count,max records | paste -sd' ')" \
		'column 1,column 2_count,column 2_max,column 3_count,column 3_max 1,2,0.2,2,255 2,0,,1,255'
	assert_equal "$(sample tv 1000 | gz-enc -t tv | gz-agg -w 12h -a count | tail -n +2 | xargs)" \
		'2024-01-01T00:00:00Z,720 2024-01-01T12:00:00Z,280'
}

@test "a window's start is written in the terms of the time column" {
	assert_equal "$(agg 'day,n\n1969-12-31,1\n1970-01-04,2\n1970-01-05,4\n' -w 1w -a sum)" \
		'time,n_sum 1969-12-29,3 1970-01-05,4'
	assert_equal "$(agg 't,n\n2024-03-01T00:30+01:00,1\n2024-03-01T00:30Z,2\n' -w 1mo -a sum)" \
		'time,n_sum 2024-02-01T00:00:00Z,1 2024-03-01T00:00:00Z,2'
	assert_equal "$(agg 'time,n\n09:10,1\n09:50,2\n23:00,4\n' -w 1h -a sum)" 'time,n_sum 09:00:00,3 23:00:00,4'
	assert_equal "$(agg 'time_ms,n\n-1,1\n0,2\n1999,4\n2000,8\n' -w 2s -a sum)" 'time,n_sum -2000,1 0,6 2000,8'
	assert_equal "$(agg 'time,n\n0.1,1\n0.25,2\n0.3,4\n' -w 0.25 -a sum)" 'time,n_sum 0,1 0.25,6'
}

@test "tags stay text" {
	table='id,land,n\n007,NA,1\n7,,2\n007,NA,4\n010,=1+1,8\n'
	assert_equal "$(agg "$table" -qg id,land -a sum)" "id,land,n_sum 007,NA,5 7,,2 010,'=1+1,8"
	assert_equal "$(agg "$table" -qk land -a count)" 'land_count 1'
	assert_equal "$(agg "$table" -qg land -W 'land ~ *' -a sum)" "land,n_sum '=1+1,8"
}

@test "several inputs are one table, and a column that one lacks is missing there" {
	printf 'time,a\n1704067200,1\n1704067260,2\n' >a.csv
	printf 'b,time\n5,1704067230000\n7,1704070800000\n' | gz-enc >b.gzs
	assert_equal "$(gz-agg -w 1h -a last a.csv b.gzs | xargs)" \
		'time,a_last,b_last 2024-01-01T00:00:00Z,2,5 2024-01-01T01:00:00Z,,7'
}

@test "a roll-up can be rolled up again" {
	sample csv 5000 >a.csv
	gz-agg -w 1h -g site -k pressure -a count a.csv | gz-enc >hours.gzs
	assert_equal "$(gz-agg -w 1d -g site -a sum hours.gzs | tail -n +2)" \
		"$(gz-agg -w 1d -g site -k pressure -a count a.csv | tail -n +2)"
}

@test "series are ranked by r over the windows that they share" {
	printf '%s\n' time,tag,x 2024-01-0{1\,a\,1,2\,a\,2,3\,a\,3,4\,a\,9} 2024-01-0{1\,down\,6,2\,down\,4,3\,down\,2} \
		2024-01-0{1\,half\,1,2\,half\,3,3\,half\,2,5\,half\,7} 2024-01-0{1,2}\,flat\,0.1 2024-01-06,apart,1 >a.csv
	assert_equal "$(gz-agg -g tag --correlate=a a.csv | awk -F, '{ print $1, $2 ~ /[0-9]/ ? $2 + 0 : $2, $3 }' | paste -sd'|')" \
		'series r windows|half 0.5 3|down -1 3|apart  0|flat  2'
	assert_contains "$(agg 'time,a,b\n1,1,5\n2,2,5\n3,4,6\n4,5,9\n' -w 2 -a min --correlate a)" 'b,0.97072534339415'
	assert_fails 2 "names are like 'a'" gz-agg -g tag --correlate=b a.csv
	assert_fails 2 'one function' gz-agg -a min,max --correlate=a a.csv
}

@test "what is left out is said, and what cannot be done is refused" {
	printf 'time,tag,n\n2024-01-01,a,1\n2024-01-02,b,2\n,c,3\n2024-01-03,d,4\n' >a.csv
	assert_fails 0 'left out: 1, from row 3' gz-agg -w 1d a.csv
	sed '/^,/d; s/,2$/,oops/' a.csv >b.csv
	assert_fails 0 "'oops' is text among values" gz-agg b.csv
	assert_fails 2 'only -a count' gz-agg -k tag a.csv
	assert_fails 2 'needs a unit' gz-agg -w 60 a.csv
	assert_fails 2 'not a duration' gz-agg -w 0s a.csv
	assert_fails 2 'not a duration' gz-agg -w 1.5mo a.csv
	assert_fails 2 "not 'mean,'" gz-agg -a mean, a.csv
	printf 'time,n\n1,1\n2,2\n' >c.csv
	assert_fails 2 --time-unit gz-agg -w 1h c.csv
	printf 'day,n\n01/02/2024,1\n01/03/2024,2\n' >d.csv
	assert_fails 2 --date-order gz-agg -w 1mo d.csv
	assert_equal "$(size stdout)" 0
	assert_equal "$(gz-agg d.csv | xargs)" 'n_mean 1.5'
}

@test "a damaged input gives the figures of what could be read, and fails" {
	seq 100000 | gz-enc -b 50K -C store >a.gzs
	head -c 100000 a.gzs >cut.gzs
	assert_fails 1 'unexpected end' gz-agg -a min cut.gzs
	assert_equal "$(tail -n 1 stdout)" 1
}

@test "memory does not grow with the rows" {
	need_plain_build
	sample sensors 50000 | gz-enc >a.gzs
	assert_equal "$(copies 100 a.gzs | within 60 gz-agg -T 1 -w 1y -k 4 -a count | tail -n 1)" 2024-01-01,5000000
}

@test "the versions 1.1 and 1.10 are two tags, unless they are said to be numbers" {
	for top in 1 1.5; do
		{
			echo version,n
			seq -f "$top,%g" 2000
			printf '%s\n' 1.1,1 1.10,2 1.1,3 2.0,4 2,5 NA,6
		} >in.csv
		gz-enc -b 4K in.csv >in.gzs
		for input in in.csv in.gzs; do
			assert_equal "$(gz-agg -g version -W 'n < 7' -a count $input | grep -vx "$top,6" | xargs)" \
				'version,n_count ,1 1.1,2 1.10,1 2,2'
			assert_contains "$(gz-agg -g version -k version -a max $input | xargs)" '1.1,1.1 1.10,1.1 '
			assert_contains "$(gz-agg --type=version=float -g version -a count $input | xargs)" ' 1.1,3 '
		done
		assert_contains "$(gz-stat -g version in.gzs)" 1.10
	done
}

@test "a second roll-up adds no second guard for spreadsheets" {
	printf '%s\n' time,@site,-dB 2024-01-01T00:00,-north,1 2024-01-01T01:00,-north,3 >in.csv
	assert_equal "$(gz-agg -w 1h -g 2 in.csv | gz-agg -w 1d -g 2 | paste -sd ' ')" \
		"time,'@site,'-dB_mean_mean 2024-01-01,'-north,2.0"
}

@test "a standard deviation does not depend on how far the values lie from 0" {
	for top in '' 1 1000000000 170000000000000 1844674407370954; do
		seq -f "$top%04g" 1000 9999 | sed 's/^/a,/' >data.csv
		assert_equal "$(gz-agg --time-column=none -a stddev data.csv | tail -n 1 | cut -c -14)" 2598.220544911
	done
}
