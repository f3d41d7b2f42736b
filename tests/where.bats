# Conditions on rows, and the blocks that they skip. tests/query/reference.py has the comparison with a plain filter.
load helpers

# passing TEXT CONDITION... prints the first cell of each row that meets them.
passing() {
	printf '%b' "$1" | gz-enc >text.gzs
	gz-cut "${@:2}" -k 1 text.gzs | gz-dec | tail -n +2 | xargs
}

# Noise makes blocks large enough to get ranges. Row 50,000 alone has a high level and the tag "rare".
make_readings() {
	awk 'BEGIN { srand(1); print "time,tag,level,noise"
		for (i = 1; i <= 60000; i++) printf "%d,%s,%s,%d\n", 1700000000 + i, i == 50000 ? "rare" : "t" i % 3,
			i == 50000 ? "99.5" : i % 7 == 0 ? "NA" : sprintf("%.1f", 10 + rand()), rand() * 1e9 }' >data.csv
	gz-enc -b 200K data.csv >data.gzs
}

@test "each operator keeps its rows, and a missing cell passes none" {
	table='n,tag,level\n1,a b,1.5\n2,"a,c",\n3,,-2\n4,b,NA\n5,é,1.50\n6,b,ERR\n'
	for pair in 'level = 1.5:1 5' 'level!=1.5:3' 'level<1.5:3' 'level <= 1.5:1 3 5' '3 > -2:1 5' 'level>=-inf:1 3 5' \
		'tag = a b:1' 'tag=="a,c":2' 'tag != b:1 2 5' 'tag ~ a*:1 2' 'tag ~ ?:4 5 6' 'tag ~ [!a-b]:5' 'tag >= b:4 5 6'; do
		assert_equal "${pair%:*}:$(passing "$table" -W "${pair%:*}")" "$pair"
	done
	assert_equal "$(passing "$table" -W 'tag ~ *' --where='n > 1' -r -4)" '2 4'
}

@test "numbers are compared exactly, and in a binary field at its own precision" {
	table='n,big\n1,9007199254740993\n2,9007199254740992\n3,-9007199254740993\n'
	assert_equal "$(passing "$table" -W big=9007199254740993)" 1
	assert_equal "$(passing "$table" -W 'big>9007199254740992.0')" 1
	assert_equal "$(passing "$table" -W 'big<18446744073709551615' -W 'big>-0.5')" '1 2'
	unhex <<<'3dcccccd 7fc00000 3e4ccccd # 0.1, NaN, 0.2' | gz-enc -t f32be >a.gzs
	assert_equal "$(gz-cut -W 1=0.1 a.gzs | gz-dec | od -An -tx1 | xargs)" '3d cc cc cd'
	assert_equal "$(gz-cut -W '1!=0.1' a.gzs | gz-dec | od -An -tx1 | xargs)" '3e 4c cc cd'
}

@test "dates are compared as times, also with epoch numbers" {
	table='n,time,due\n1,1704067200,31.01.2024\n2,1706745600,15.12.2023\n'
	assert_equal "$(passing "$table" --time-column=time -W 'due >= 2024')" 1
	assert_equal "$(passing "$table" --time-column=time -W 'time = 2024-02-01T01:00+01:00')" 2
}

@test "a condition that does not suit the table is refused" {
	printf 'time,tag,a<b\n2024-01-01,x,1\n2024-01-02,y,2\n' | gz-enc >a.gzs
	assert_fails 2 'COLUMN OP VALUE' gz-cut -W tag a.gzs
	assert_fails 2 'COLUMN OP VALUE' gz-cut -W 'tag >=' a.gzs
	assert_fails 2 'each condition by itself' gz-cut -W 'tag = x and 3 < 50' a.gzs
	assert_fails 2 'each condition by itself' gz-cut -W 'tag = "x" || tag = "y"' a.gzs
	assert_fails 2 'no such column' gz-cut -W wind=1 a.gzs
	assert_fails 2 'holds numbers' gz-cut -W '3 = 1,5' a.gzs
	assert_fails 2 'holds dates' gz-cut -W 'time > 09:30' a.gzs
	assert_fails 2 'holds text' gz-cut -W 'tag > 5' a.gzs
	assert_fails 2 'a pattern takes' gz-cut -W '3 ~ 1*' a.gzs
	assert_equal "$(gz-cut -W 'a<b > 1' -k tag a.gzs | gz-dec | xargs)" 'tag y'
	printf 'n,day\n1,01/02/2024\n2,01/03/2024\n' | gz-enc >b.gzs
	assert_fails 2 --date-order gz-cut -W 'day > 2024-01-15' b.gzs
}

@test "joined tables are tested by name, and one without the column has no such rows" {
	for table in 'a,b\n1,2\n2,1\n' 'b,a\n1,3\n3,1\n' 'c,d\n1,1\n1,1\n'; do
		printf '%b' "$table" | gz-enc
	done >all.gzs
	assert_equal "$(gz-cut -W 1=1 all.gzs | gz-dec | xargs)" 'a,b 1,2 b,a 3,1 c,d'
}

@test "columns are chosen by patterns, after names" {
	printf 'time,t1,t2,t[1],rain\n1,2,3,4,5\n6,7,8,9,10\n' | gz-enc >a.gzs
	assert_equal "$(gz-cut -k '*n,t?' a.gzs | gz-dec | head -n 1)" rain,t1,t2
	assert_equal "$(gz-cut -k 't[1],t[2-9]' a.gzs | gz-dec | head -n 1)" 't[1],t2'
	assert_fails 2 "'x*' is none" gz-cut -k 'x*' a.gzs
}

@test "ranges take at most 1/200 of a stream, and hold each column's least and greatest value" {
	make_readings
	plain=$(gz-enc -b 200K --compatible=1.0 data.csv | tee plain.gzs | wc -c)
	assert_at_most "$(size data.gzs)" $((plain + plain / 200))
	assert_equal "$(python3 "$ROOT/tests/spec/decode.py" --ranges plain.gzs)" ''
	python3 "$ROOT/tests/spec/decode.py" --ranges data.gzs >ranges
	assert_equal "$(cut -d' ' -f2,3 ranges | sort -u | xargs)" '- 100:110 - 100:995'
	assert_equal "$(awk -F'[ :]' 'END { print $2 }' ranges)" 1700060000
	gz-cut -n 1/1 data.gzs | cmp - data.gzs
}

@test "blocks are skipped by their strings and ranges, without decoding a column" {
	make_readings
	for condition in 'level > 12' 'tag = rare' 'tag ~ r*' 'level = 99.5'; do
		assert_fails 0 '1 rows kept; 8 blocks skipped' gz-cut -v -W "$condition" data.gzs
		gz-dec stdout | cmp - <(sed -n '1p; 50001p' data.csv)
	done
	assert_fails 0 '7 copied' gz-cut -v -W 'tag != rare' -r 2- data.gzs
}

@test "a block whose ranges have its outline is skipped unread" {
	make_readings
	gz-enc -b 400K data.csv >data.gzs
	# The second block's payload is overwritten in its middle.
	middle=$(gz-stat -l data.gzs | awk '$1 == 2 { print $3 + int($5 / 2) }')
	printf 'overwritten' | dd of=data.gzs bs=1 seek="$middle" conv=notrunc status=none
	for condition in 'level > 12' 'tag = rare'; do
		gz-cut -W "$condition" data.gzs | gz-dec | cmp - <(sed -n '1p; 50001p' data.csv)
		assert_equal "$(gz-agg -W "$condition" -k level data.gzs | xargs)" 'level_mean 99.5'
	done
	assert_fails 1 'checksum mismatch' gz-agg -W 'tag = t1' data.gzs
}

@test "ranges skip the same rows that a search finds, in every notation and field type" {
	python3 - <<'END'
import random, struct
rng = random.Random(1)
with open("text", "w") as text, open("records", "wb") as records:
    print("n,short,long,powers,comma", file=text)
    for n in range(24000):
        x = (n - 12000) / 7 + rng.random()
        x32 = struct.unpack("f", struct.pack("f", x))[0]
        print(n, f"{x32:.9g}", repr(x) if n % 50 else "NA", f"{x:.4e}", f'"{x:,.2f}"', sep=",", file=text)
        wide = 2**63 + int(x * 2**40)
        records.write(struct.pack("<QIifd", wide, wide >> 32, int(x * 1000), x, x if n % 50 else float("nan")))
END
	same_rows() {
		assert_fails 0 'rows kept' gz-cut -v -W "$1" ranged.gzs
		[[ -n $(gz-dec stdout | tail -c +40) ]]
		gz-dec stdout | cmp - <(gz-cut -W "$1" plain.gzs | gz-dec)
		# Unlike gz-cut, gz-agg counts only the blocks that it has skipped without decoding.
		[[ $(gz-agg -v -W "$1" -k 1 ranged.gzs 2>&1) =~ \ [2-9]\ blocks ]] || fail "$1 skips too little"
	}
	gz-enc -b 250K text >ranged.gzs
	gz-enc -b 250K --compatible=1.0 text >plain.gzs
	for condition in {short,long,powers,comma}{'<-500','>=800.5'}; do
		same_rows "$condition"
	done
	gz-enc -b 112000 -t u64,u32,i32,f32,f64 records >ranged.gzs
	gz-enc -b 112000 -t u64,u32,i32,f32,f64 --compatible=1.0 records >plain.gzs
	for condition in '1>9224000000000000000' '1<9223000000000000000' '2>2147600000' '3<-500000' {4,5}{'<-500','>=800.5'}; do
		same_rows "$condition"
	done
}

@test "a value may be empty, have 'and' in it, or be a boolean in any case" {
	printf 'n,tag\n1,salt and pepper\n2,\n3,a or b=c\n' | gz-enc >tags.gzs
	rows_of() { gz-cut -W "$1" -k n "$2" | gz-conv -i gzs -t csv | tail -n +2 | xargs; }
	assert_equal "$(rows_of 'tag = salt and pepper' tags.gzs)" 1
	assert_equal "$(rows_of 'tag = "a or b=c"' tags.gzs)" 3
	assert_equal "$(rows_of 'tag != ""' tags.gzs)" '1 3'
	printf '{"n":%s,"on":%s,"note":"%s"}\n' 1 true x 2 false '' 3 true y | gz-enc >flags.gzs
	assert_equal "$(rows_of 'on = True' flags.gzs)" '1 3'
	assert_equal "$(rows_of 'note = ""' flags.gzs)" 2
}

@test "a tag that looks like a number is compared as a string, row by row as in stored columns" {
	printf 'time,v,site\n' >tags
	for tag in north 101 south 1.50 east west NA; do
		echo "2024-01-01,1,$tag"
	done >rows
	# So few rows are stored as bytes, and so many as columns.
	for count in 1 2000; do
		cat tags <(copies $count rows) | gz-enc >tags.gzs
		for pair in 'site=101 1' 'site=1.50 1' 'site=1.5 0' 'site!=north 5' 'site~1* 2'; do
			assert_equal "$(gz-cut -W "${pair% *}" tags.gzs | gz-dec | tail -n +2 | wc -l)" $((${pair#* } * count))
		done
	done
}
