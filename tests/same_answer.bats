# One table gives one answer, however it is parted into blocks and files.
load helpers

# late SEPARATOR FIRST SECOND: ones, but for these two cells, which lie far past the rows that settle the schema.
late() {
	awk -v OFS="$1" -v first="$2" -v second="$3" 'BEGIN { print "time", "v"
		for (i = 0; i < 3000; i++) print 1700000000 + 60 * i, i == 1500 ? first : i == 2500 ? second : 1 }'
}

@test "a late number shows the decimal mark at any block size" {
	late '\t' 1,5 1.234 >comma.txt
	late '\t' 1.5 1,234 >point.txt
	late ';' 1,5 1.234 >semicolon.txt
	for file in comma.txt point.txt semicolon.txt; do
		assert_equal "$(gz-agg -a sum $file | tail -n 1)" 4233.5
		for size in 4K 1M; do
			assert_equal "$(gz-enc -b $size <$file | gz-agg -a sum | tail -n 1)" 4233.5
		done
	done
}

@test "a header without rows changes nothing, before or after the others" {
	printf 'time,site,v\n' | gz-enc >none.gzs
	printf 'time,site,v\n2024-01-02,a,3\n2024-01-03,b,4\n' | gz-enc >some.gzs
	gz-conv -o some.arrows some.gzs
	for files in 'none.gzs some.gzs' 'some.gzs none.gzs' 'none.gzs none.gzs some.gzs'; do
		# shellcheck disable=SC2086
		cat $files >joined.gzs
		assert_equal "$(gz-agg -w 1d -a sum joined.gzs | paste -sd ' ')" 'time,v_sum 2024-01-02,3 2024-01-03,4'
		assert_equal "$(gz-agg -s 2024-01-03 -a sum joined.gzs | paste -sd ' ')" 'v_sum 4'
		assert_equal "$(gz-cut -s 2024-01-03 joined.gzs | gz-dec | grep -v ^time)" 2024-01-03,b,4
		assert_equal "$(gz-stat -j joined.gzs | jq -c '[.time_column, .value_column]')" '[1,3]'
		gz-conv -t arrow joined.gzs | cmp - some.arrows
		gz-conv -i gzs -t arrow < <(cat joined.gzs) | cmp - some.arrows
	done
}

@test "a column that changes its unit between tables gets a warning, if it is read" {
	printf 'time,power,n\n2024-01-01,900 W,1\n2024-01-02,800 W,2\n' >a.csv
	printf 'time,n,power\n2024-01-03,3,1.2 kW\n2024-01-04,4,1.5 kW\n' >b.csv
	assert_contains "$(gz-agg a.csv b.csv 2>&1)" "'power' is in kW, but in W"
	assert_equal "$(gz-agg -k n a.csv b.csv 2>&1 >/dev/null)" ''
	assert_equal "$(gz-agg a.csv a.csv 2>&1 >/dev/null)" ''
}

@test "Arrow output warns of cells past the last column" {
	{ late , 1 1 && echo 1800000000,2,3; } >long.csv
	assert_contains "$(gz-conv -t arrow long.csv 2>&1 >/dev/null)" 'row 3001 has more cells than the 2 columns'
	assert_equal "$(gz-conv -t arrow -p columns=v long.csv 2>&1 >/dev/null)" ''
}

@test "a cut leaves out a total, also where it could copy the block" {
	{ echo name,v && seq 3000 | sed 's/.*/north,&/' && echo Total,4501500; } >sums.csv
	for size in 4K 1M; do
		gz-enc -b $size <sums.csv >sums.gzs
		assert_equal "$(gz-cut -q -r 1- sums.gzs | gz-dec | tail -n 1)" north,3000
		assert_equal "$(gz-cut -q -k v sums.gzs | gz-dec | tail -n 1)" 3000
	done
}
