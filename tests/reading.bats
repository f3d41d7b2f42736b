# How tables are read: the rules of gzs-tables(7).
load helpers

# reads TEXT EXPECTED [OPTION...]: the table as clean CSV, with a space for each line end. Warnings go to ./said.
reads() {
	printf '%b' "$1" >in.txt
	assert_equal "$(gz-conv -i csv -t csv "${@:3}" in.txt 2>said | paste -sd ' ')" "$2"
	assert_equal "$(gz-enc "${@:3}" in.txt | gz-conv -q -i gzs -t csv | paste -sd ' ')" "$2"
}

# reads_quietly TEXT EXPECTED [OPTION...]
reads_quietly() {
	reads "$@"
	assert_equal "$(<said)" ''
}

# is_time CELL ISO
is_time() {
	reads_quietly "time;v\n$1;1\n" "time,v $2,1"
}

@test "random tables in any spelling give the cut, the figures and the conversion of their clean form" {
	python3 "$ROOT/tests/support/spellings.py" 1 60
}

@test "a separator that parts header and rows alike beats blanks, and quotes hold across lines" {
	reads_quietly 'name\tv\nRoom 12\t1.5\nRoom 14\t2.5\n' 'name,v Room 12,1.5 Room 14,2.5'
	reads_quietly '2024-03-10\tRoom 12\t1\n' 'timestamp,value1,value2 2024-03-10,Room 12,1'
	reads_quietly 'v,w\n1.5 kg,3 m\n2.5 kg,4 m\n' 'v,w 1.5,3 2.5,4'
	reads_quietly 'a,b\n1, " x"\n' 'a,b 1," x"'
	reads_quietly 'a,b\n1,"x \n""y"" \nz"\n3,4\n' 'a,b 1,"x  ""y""  z" 3,4'
}

@test "a header may be a name short, have units under it, or be years" {
	reads_quietly '"time" "v"\n"1" "2024-03-10 06:00" 5.5\n' 'time,value1,v 2024-03-10T06:00:00,1,5.5'
	reads_quietly 'Open,High\n2024-03-10,1,2\n' 'timestamp,Open,High 2024-03-10,1,2'
	reads_quietly 'Timestamp v\n03/13/2024 06:00:00 PM 9.5\n' 'Timestamp,v 2024-03-13T18:00:00,9.5'
	reads_quietly '#depth speed\n#m m/s\n1 2.5\n' 'depth,speed 1,2.5'
	reads_quietly 'code,2023,2024\nABW,,\nTCD,5.5,6\n' 'code,2023,2024 ABW,nan,nan TCD,5.5,6'
	reads_quietly 'a,b,c\n1,2\n3,4\n5,6\n7,8,9\n' 'a,b,c 1,2,nan 3,4,nan 5,6,nan 7,8,9'
}

@test "a later header is matched by name, however short the first table and wherever blocks end" {
	for rows in 1 3000; do
		{
			echo time,a,b
			seq -f '%.0f,1,2' 1700000000 $((1699999999 + rows))
			echo b,c,time,a
			seq -f '2,3,%.0f,1' 1700010000 1700012999
		} >in.csv
		for block in 2K 1M; do
			gz-enc -b $block in.csv >in.gzs
			assert_equal "$(gz-cut -k a in.gzs | gz-dec | grep -cx 1)" $((rows + 3000))
			assert_equal "$(gz-cut -s 1700012990 -k b in.gzs | gz-dec | grep -cx 2)" 10
		done
	done
}

@test "columns that are cut from tables in another order come under one header" {
	printf 'time,a,b\n2024-03-10,1,2\n' | gz-enc >one.gzs
	printf 'b,time,a\n4,2024-03-11,3\n' | gz-enc >two.gzs
	assert_equal "$(gz-cut -k a,b one.gzs two.gzs | gz-dec | paste -sd ' ')" 'a,b 1,2 3,4'
}

@test "dates with dots have the day first, and a long CSV's commas mark thousands, with a warning" {
	reads 'date,v\n01.07.2014,1\n' 'date,v 2014-07-01,1'
	assert_contains "$(<said)" --date-order
	seq -f '1,"10,%03g"' 100 | gz-conv -i csv -t csv >out.csv 2>said
	assert_equal "$(tail -n 1 out.csv)" 1,10100
	assert_contains "$(<said)" --decimal
}

@test "a row that starts with # is read, or left out with a warning" {
	reads_quietly 'id,time,v\n#1,2024-03-10,1\n#2,2024-03-11,2\n' 'time,id,v 2024-03-10,#1,1 2024-03-11,#2,2'
	reads 'time,v\n2024-03-10,1\n#2024-03-11,2\n2024-03-12,3\n' 'time,v 2024-03-10,1 2024-03-12,3'
	assert_contains "$(<said)" "left out '#2024-03-11,2'"
}

@test "a total is left out with a warning, but a tag named Total is data" {
	reads 'time,site,v\n2024-03-10,Total,2\n2024-03-11,a,1\n,Total,3\n' 'time,site,v 2024-03-10,Total,2 2024-03-11,a,1'
	assert_contains "$(<said)" "left out ',Total,3'"
	reads 'year,v\n2022,1\n2023,2\nSum,3\n' 'year,v 2022,1 2023,2'
	reads 'region,v\nmax,1\nsouth,2\nTotal,3\n' 'region,v max,1 south,2'
	assert_contains "$(<said)" "left out 'Total,3'"
}

@test "the time is the column that varies, is in order and is finest" {
	time_of() {
		printf '%b' "$1" | gz-stat --schema -j | jq -c .time_columns
	}
	assert_equal "$(time_of '_start,_time\n2024-03-01,2024-03-10\n2024-03-01,2024-03-11\n')" '[2]'
	assert_equal "$(time_of 'day,at\n2024-03-10,2024-03-10T01:00\n2024-03-10,2024-03-10T02:00\n')" '[2]'
	assert_equal "$(time_of 'born,seen\n1990-05-01,2024-03-10\n1950-01-01,2024-03-11\n1970-01-01,2024-03-12\n')" '[2]'
	assert_equal "$(time_of 'date,sunrise,x,time\n2024-03-10,06:31,1,10:00\n')" '[1,4]'
	assert_equal "$(time_of 'date,duration\n2024-03-10,00:30:00\n2024-03-10,00:40:00\n')" '[1]'
	assert_equal "$(time_of 'Date,km,Time\n2024-03-10,5,00:28:10\n2024-03-12,10,00:55:31\n')" '[1]'
	assert_equal "$(time_of 'Data;Godz\n2024-03-10;01:00\n2024-03-10;02:00\n')" '[1,2]'
}

@test "the parts of a time are joined" {
	reads_quietly 'Day,Month,Year,v\n10,Mar,2024,1\n' 'time,v 2024-03-10,1'
	reads_quietly 'YEAR,DOY,HR,v\n2024,70,3,1\n' 'time,v 2024-03-10T03:00:00,1'
	reads_quietly 'Date,Hour,v\n2024-03-10,24,1\n' 'Date,v 2024-03-11T00:00:00,1'
	reads_quietly 'Date,Hour,v\n2024-03-10,06 - 07,1\n' 'Date,v 2024-03-10T06:00:00,1'
	reads_quietly 'Date,Time,x,v\n2024-03-10,12:30,AM,1\n' 'Date,v 2024-03-10T00:30:00,1'
	reads_quietly 'a,b,c,d,v\n2024,3,10,6,1\n' 'time,v 2024-03-10T06:00:00,1' --time-column=a,b,c,d
}

@test "a clock that cannot be read is never midnight" {
	printf 'Date,Time,v\n2024-03-10,noon,1\n' | gz-enc >in.gzs
	run -2 gz-cut -s 2024-03-10 -o out.gzs in.gzs
	assert_contains "$output" "'noon' in column 2 cannot be read as a time of day"
	assert_contains "$(gz-conv -t csv in.gzs 2>&1)" 'no column is taken for the time'
	assert_equal "$(gz-cut -s 2024-03-10 --time-column=1 in.gzs | gz-dec | wc -l)" 2
}

@test "times in the spellings of programs and countries" {
	is_time '2024-03-11 06:00:01.5 +0100 CET m=+1.000012' 2024-03-11T05:00:01.5Z
	is_time 'Mon Mar 11 06:00:00 GMT+01:00 2024' 2024-03-11T05:00:00Z
	is_time '2024-03-11T06:00+01:00[Europe/Paris]' 2024-03-11T05:00:00Z
	is_time 'March 11th, 2024 at 6:00 p.m.' 2024-03-11T18:00:00
	is_time '2024/3/11 下午 06:00:00' 2024-03-11T18:00:00
	is_time '2024년 3월 11일 오전 12:30' 2024-03-11T00:30:00
	is_time '2024-03-11T06:00Z/2024-03-11T07:00Z' 2024-03-11T06:00:00Z
	is_time '2024-03-11 - 06:00' 2024-03-11T06:00:00
	is_time '2024-03-11 06:00-05:00' 2024-03-11T11:00:00Z
	is_time 2024-366 2024-12-31
}

@test "odd spellings compress as the plain ones do, but not for release 1.0" {
	table() {
		awk -v form="$1" 'BEGIN { for (i = 0; i < 1380; i++) printf form ",%d\n", i / 60, i % 60, i / 60 + 1, i % 60, i * i % 97 }'
	}
	plain=$(table '2024-03-11 %02d:%02d,%02d:%02d' | gz-enc | wc -c)
	for form in '2024-03-11 %02d:%02d - 2024-03-11 %02d:%02d' '2024年3月11日 %02d時%02d分,%02d:%02d' \
		'Mon Mar 11 2024 %02d:%02d:00 GMT+0100 (Central European Standard Time),%02d:%02d'; do
		table "$form" >in.csv
		round_trip in.csv
		assert_at_most "$(size in.csv.gzs)" $((plain + 100))
		assert_equal "$(gz-stat -lj in.csv.gzs | jq '.block_list[0].min_time != null')" true
		round_trip in.csv --compatible=1.0
		[[ $(gz-stat -m in.csv.gzs) != *respelled* ]]
	done
}

@test "identifiers are text, with advice that works" {
	reads 'time,zip\n2024-03-10,10115\n2024-03-11,01067\n' 'time,zip 2024-03-10,10115 2024-03-11,01067'
	assert_contains "$(<said)" "'01067' has a leading zero; --type=2=int"
	reads_quietly 'time,zip\n2024-03-11,01067\n' 'time,zip 2024-03-11,1067' --type=2=int
	reads_quietly 'time,v\n2024-03-10,-005\n2024-03-11,012\n' 'time,v 2024-03-10,-5 2024-03-11,12'
	reads 'v,phone\n1,+4915112345678\n' 'v,phone 1,+4915112345678'
	reads 'time,p\n2024-03-10,900 W\n2024-03-11,1.2 kW\n' 'time,p 2024-03-10,900 W 2024-03-11,1.2 kW'
	assert_contains "$(<said)" 'several units'
}

@test "times in doubt get a warning, also in blocks that are skipped" {
	{
		echo time,v
		seq -f '%.0f000,1' 1700000000 1700002999
		seq -f '%.0f000000,1' 1700003000 1700005999
	} | gz-enc -b 8K >in.gzs
	assert_contains "$(gz-cut -e 2023-11-14T22:14 in.gzs 2>&1 >/dev/null)" 'some count ms and some us'
	reads 'date,v\n15/01/68,1\n15/01/69,2\n' 'date,v 2068-01-15,1 1969-01-15,2'
	assert_contains "$(<said)" 'two-digit years'
	reads 'time,v\n638457336000000000,1\n' 'time,v 2024-03-11T06:00:00,1'
	assert_contains "$(<said)" '.NET ticks'
	reads 'time,v\n2403110600,1\n' 'time,v 2403110600,1'
	assert_contains "$(<said)" '--time-format=%y%m%d%H%M'
	reads_quietly 'time,v\n2403110600,1\n' 'time,v 2024-03-11T06:00:00,1' --time-format=%y%m%d%H%M
}

@test "a bound that misses all the data, or is no epoch of the column's, gets a warning" {
	seq -f '%.0f,1' 1700000000 1700002999 | sed '1i time,v' | gz-enc -b 8K >in.gzs
	for tool in gz-cut 'gz-stat -v' 'gz-agg -w 1h'; do
		assert_contains "$($tool -s 2024-01-01 in.gzs 2>&1 >/dev/null)" 'between 2023-11-14T22:13:20 and 2023-11-14T23:03:19'
		assert_contains "$($tool -s 2023 in.gzs 2>&1 >/dev/null)" 'for a date, write 2023-01-01T00:00:00'
		assert_contains "$($tool -e 1700000100000 in.gzs 2>&1 >/dev/null)" 'write 2023-11-14T22:15:00'
		assert_equal "$($tool -s 1700002999 in.gzs 2>&1 >/dev/null)" ''
	done
	printf 'time,v\n06:00,1\n07:00,2\n' | gz-enc >in.gzs
	for tool in gz-cut 'gz-stat -v'; do
		assert_contains "$($tool -e 05:00 in.gzs 2>&1 >/dev/null)" 'between 06:00:00 and 07:00:00'
	done
}

@test "colours in a tag do not make a table binary" {
	assert_contains "$(printf 'date,site\n2024-03-10,\033[32mweir\033[0m\n' | gz-dod -g)" 'stamps: 1'
}

@test "the options settle the reading, given or stored" {
	reads_quietly 'a:b\nx:y\n' 'a,b x,y' --separator=:
	reads_quietly 'x,y\n9,9\n1,2\n3,4\n' '1,2 3,4' --header=3
	reads_quietly 'north,2023,2024\nsouth,1.5,2\n' 'value1,value2,value3 north,2023,2024 south,1.5,2' --header=none
	reads_quietly 'a,b\n1,-9999.0\n2,MM\n3,4\n' 'a,b 1,nan 2,nan 3,4' --missing=-9999 --missing=MM
	reads_quietly 'Date,Time,v\n45361,0.041667,1\n' 'Date,v 2024-03-10T01:00:00,1' --time-unit=serial
	reads_quietly 'd,c,v\n10|03|24,6h30,1\n' 'd,v 2024-03-10T06:30:00,1' --separator=, --time-format='%d|%m|%y %Hh%M'
	for wrong in --separator=ab --header=0 --type=a --type=a=real --time-format=%Q; do
		run -2 gz-enc "$wrong" /dev/null
		assert_contains "$output" "${wrong%%=*} takes"
	done
}

@test "stored options follow their columns through a cut" {
	printf 'title\nx,y,m,d,id\n5,2024,3,10,007\n' | gz-enc --header=2 --time-column=2,3,4 --type=5=int |
		gz-cut -k id,d,m,y | gz-conv -i gzs -t csv >out.csv
	assert_equal "$(paste -sd ' ' out.csv)" 'time,id 2024-03-10,7'
}

@test "blocks are skipped by a time of several columns, and no row is lost by it" {
	awk 'BEGIN { print "Date,Time,AM/PM"; for (i = 0; i < 28 * 288; i++)
		printf "2024-02-%02d,%d:%02d,%s\n", 1 + i / 288, (int(i / 12) + 11) % 12 + 1, i % 12 * 5, i % 288 < 144 ? "AM" : "PM" }' |
		gz-enc -b 4K >in.gzs
	gz-cut -v -s 2024-02-14T11:00 -e 2024-02-15T13:00 -o out.gzs in.gzs 2>said
	assert_equal "$(gz-dec out.gzs | wc -l)" $((1 + 26 * 12))
	assert_at_most 25 "$(grep -oE '[0-9]+ (blocks )?skipped' said | cut -d' ' -f1)"
}

@test "--schema shows the same reading for a raw file and its stream" {
	printf 'Site 7\nDatum;Uhrzeit;Temp;Nr\n31.01.2024;06:00;8,5 °C;007\n' >in.csv
	assert_equal "$(gz-stat --schema -j in.csv | jq -c '[.separator, .decimal, .header_line, .time_columns, .time_format,
		[.columns[] | .type], .columns[2].unit, (.doubts | length)]')" \
		'[";","comma",2,[1,2],"%d.%m.%Y %H:%M",["time","time","float","text"],"°C",1]'
	assert_equal "$(gz-enc in.csv | gz-stat --schema | tail -n +2)" "$(gz-stat --schema in.csv | tail -n +2)"
	assert_contains "$(gz-stat --schema in.csv | tr -s ' ')" '3 Temp float °C'
}

@test "a second header holds for later rows even where its own block is not wanted" {
	awk 'BEGIN { for (i = 0; i < 6000; i++) {
		if (i % 3000 == 0) print i ? "time,b,a" : "time,a,b"
		printf "%d,%d,%d\n", 1700000000 + i, i < 3000 ? i : -1, i < 3000 ? -1 : i } }' | gz-enc -b 4K >in.gzs
	assert_equal "$(gz-cut -r 5001 -k a in.gzs | gz-dec | tail -n 1)" 5000
	assert_equal "$(gz-cut -W 'a = 5000' -k a in.gzs | gz-dec | tail -n 1)" 5000
	assert_equal "$(gz-agg -W 'a > 5997' -k a -a count in.gzs | tail -n 1 | sed 's/.*,//')" 2
}

@test "a cut keeps what its table showed of the decimal mark, or left open" {
	printf 'time;v\n2024-01-01;1,5\n2024-01-02;3.820\n' | gz-enc >known.gzs
	assert_equal "$(gz-cut -r 2 -k v known.gzs | gz-conv -i gzs -t csv | tail -n 1)" 3820
	printf 'time;v\n2024-01-01;10.844\n2024-01-02;3.820\n' | gz-enc | gz-cut -k v >open.gzs
	assert_fails 2 'give --decimal' gz-conv -t csv -o out.csv open.gzs
	assert_equal "$(gz-conv --decimal=comma -t csv open.gzs | tail -n 1)" 3820
}

@test "so does a second header in a table that is stacked, or has odd spellings" {
	sample_two_headers 40 '%d' | gz-enc -b 4K >wide.gzs
	sample_two_headers 2 '(%d.5)' | gz-enc -b 4K >odd.gzs
	assert_equal "$(gz-cut -r 1100 -k c1 wide.gzs | gz-dec | tail -n 1)" 1100
	assert_equal "$(gz-cut -r 1100 -k c1 odd.gzs | gz-dec | tail -n 1)" '(1100.5)'
}

@test "a total is not numbered or counted, wherever blocks end" {
	awk 'BEGIN { print "region,v"; for (i = 1; i <= 3000; i++) print "r" i % 7 "," i (i % 500 ? "" : "\nTotal,0") }' >in.csv
	for block in 2K 1M; do
		gz-enc -b $block in.csv >in.gzs
		assert_equal "$(gz-cut -q -r 2900 in.gzs | gz-dec | tail -n 1)" r2,2900
		assert_equal "$(gz-stat -q -j in.gzs | jq .rows)" 3000
	done
}

@test "a column of dates that goes on in epochs has no figures, and a warning says so" {
	printf 'time,v\n2024-01-01,1\n' | gz-enc >dates.gzs
	printf 'time,v\n1710000000,2\n' | gz-enc >epochs.gzs
	for order in 'dates.gzs epochs.gzs' 'epochs.gzs dates.gzs'; do
		xargs cat <<<"$order" >both.gzs
		assert_fails 0 'column 1 holds times in one table' gz-stat -j -v both.gzs
		assert_equal "$(jq -c '[.columns[] | .min, .max]' stdout)" '[null,null,1,2]'
	done
}

@test "a table in Markdown has neither its rule for a row nor its borders for columns" {
	for rule in '|---|---:|' '| :--- | - |' '|:-:|-----|' '|--|--|'; do
		reads_quietly "| time | v |\n$rule\n| 2024-01-01 | 1 |\n| 2024-01-02 | 2 |\n" 'time,v 2024-01-01,1 2024-01-02,2'
		reads_quietly "| site | v |\n$rule\n| a | 1 |\n| b | - |\n| c | 2 |\n" 'site,v a,1 b,nan c,2'
	done
	printf '| site | v |\n|---|---|\n| a | 1 |\n' | gz-conv -i csv -t arrow >out.arrow
	assert_equal "$(grep -ac value out.arrow)" 0
}
