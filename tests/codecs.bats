# The named codecs, through the tools.
load helpers

# pack FORMAT 'PYTHON LIST' writes each of its tuples as a record.
pack() {
	python3 -c "import struct, sys; sys.stdout.buffer.write(b''.join(struct.pack('$1', *row) for row in $2))"
}

codecs() {
	gz-stat -j "$1" | jq -r '[.columns[].codecs[]] | join(" ")'
}

@test "a constant series takes a few bytes, and a column without runs stays plain Gorilla" {
	pack '<qd' '[(1705334400 + i, 42) for i in range(1000)]' >constant
	round_trip constant -C gorilla-rle
	assert_at_most "$(size constant.gzs)" 112
	pack '<qd' '[(1705334400 + i, i // 2) for i in range(1000)]' >pairs
	round_trip pairs -t tv -C gorilla-rle
	assert_equal "$(codecs pairs.gzs)" 'gorilla-dod-rle gorilla-xor'
}

@test "64 ports take 15 bytes and one for the codec" {
	pack '<q' '[(([443] * 40 + [80] * 22 + [25] * 2)[(2 * i * i + i) % 64],) for i in range(64)]' >ports
	round_trip ports -t i64 -C tripack
	assert_at_most "$(gz-stat -j ports.gzs | jq '.columns[0].stored_bytes')" 16
}

@test "on a short block, auto is as small as any named codec" {
	pack '<i' '[(([443] * 40 + [80] * 22 + [25] * 2)[(2 * i * i + i) % 64],) for i in range(64)]' >ports
	for rows in 2 9 100; do
		sample i32 $rows >walk$rows
		sample f32 $rows >floats$rows
	done
	for file in ports walk* floats*; do
		for codec in gorilla-rle gorilla32 tripack; do
			assert_at_most "$(gz-enc -t i32 "$file" | wc -c)" "$(gz-enc -t i32 -C $codec "$file" | wc -c)"
		done
	done
}

@test "a codec takes what it can, and else names those that do" {
	sample f32 5000 >floats
	for codec in gorilla gorilla-rle gorilla32; do
		round_trip floats -t f32 -C $codec
	done
	round_trip floats -t i32,u16,i8,u8 -C tripack
	assert_fails 2 'gorilla32 and store can' gz-enc -t f32 -C tripack floats
	assert_fails 2 'tripack and store can' gz-enc -t i64 -C gorilla32 floats
}
