# The format is pinned by the streams in tests/streams, and gzs(5) is proved by the decoder in tests/spec.
#
# A pinned stream never changes: it stands for streams that users hold. The files are hex, with comments after #.
# A frame's head is one line: marker, tag and length; fields; check. Three kinds of comment say what must happen:
#   #> text       the output, with the escapes of printf
#   #= 61 62*3    the output in hex, where *3 means three times
#   #! damaged    the way to fail, in the words of gzs(5)
# A good file is decoded whole. In the others each paragraph is an input with one fault.
load helpers

# Writes NAME.gzs, NAME.out and, unless it is good, NAME.way for each input.
setup_file() {
	local file
	cd "$BATS_FILE_TMPDIR" || return
	for file in "$ROOT"/tests/streams/*/*.hex; do
		local name=${file#"$ROOT"/tests/streams/}
		awk -v stem="${name/\//-}" -f "$ROOT/tests/streams/split.awk" "$file"
	done >escaped
	while IFS=: read -r file bytes; do
		printf '%b' "$bytes" >>"$file"
	done <escaped
}

setup() {
	enter_scratch
	PINNED=$BATS_FILE_TMPDIR
	DECODER=$ROOT/tests/spec/decode.py
}

# message_for WAY prints a pattern for what gz-dec says.
message_for() {
	case $1 in
	newer) echo 'written by a newer gz' ;;
	'over a limit') echo 'over its limit' ;;
	'cut off') echo 'unexpected end of input|unfinished stream' ;;
	damaged) echo 'damaged|checksum mismatch|malformed|missing|other blocks|not a gzs stream' ;;
	*) return 1 ;;
	esac
}

# add_stream FILE [GZ_ENC_FLAGS...] adds to what python_reads_them decodes.
add_stream() {
	gz-enc "${@:2}" "$1" >>all.gzs
	cat "$1" >>all.out
}

python_reads_them() {
	python3 "$DECODER" all.gzs | cmp - all.out
}

@test "gz-dec reads the good streams, with and without vector kernels" {
	for stream in "$PINNED"/good-*.gzs; do
		gz-dec "$stream" | cmp - "${stream%.gzs}.out"
		GZS_CPU=portable gz-dec "$stream" | cmp - "${stream%.gzs}.out"
	done
}

@test "gz-dec says why it refuses each damaged or newer stream, and writes no bad byte" {
	for way in "$PINNED"/*.way; do
		pattern=$(message_for "$(<"$way")")
		for cpu in '' avx2 portable; do
			status=0
			message=$(GZS_CPU=$cpu gz-dec <"${way%.way}.gzs" 2>&1 >out) || status=$?
			[[ $status == 1 && $message =~ $pattern && $message != *$'\n'* ]] || fail "$way: status $status: $message"
			cmp out "${way%.way}.out"
		done
	done
}

# A later test shows that the good streams have every step, kind and type.
@test "every cut and every flipped bit in a good stream is noticed" {
	for stream in "$PINNED"/good-*.gzs; do
		count=$(damage_each <"$stream") || fail "$stream"
		((count > 0))
	done
}

@test "the Python decoder reads the good streams" {
	need_plain_build
	python3 "$DECODER" "$PINNED"/good-*.gzs | cmp - <(cat "$PINNED"/good-*.out)
}

@test "the Python decoder fails on each damaged or newer stream in the right way" {
	need_plain_build
	cd "$PINNED"
	run -1 --separate-stderr python3 "$DECODER" {damaged,newer}-*.gzs
	assert_equal "$output" "$(cat {damaged,newer}-*.out)"
	# shellcheck disable=SC2154 # run sets it
	assert_equal "$(sed -E 's/\.gzs: ([^:]*).*/.way:\1/' <<<"$stderr")" "$(grep '' {damaged,newer}-*.way)"
}

# gz-dec calls those numbers newer too, as tested above, so it cannot gain a step without a stream to pin it.
@test "every step, kind and type has a good stream, and the number past each list has a newer one" {
	need_plain_build
	run -0 python3 "$DECODER" --unmet "$PINNED"/good-*.gzs
	assert_contains "$output" 'next step'
	assert_equal "$(grep -v '^next ' <<<"$output")" ''
	run -1 --separate-stderr python3 "$DECODER" --unmet "$PINNED"/{good,newer}-*.gzs
	assert_equal "$output" ''
}

@test "the pinned streams run every line of the Python decoder" {
	need_plain_build
	python3 -m trace --count --missing --coverdir=lines --ignore-dir="$(python3 -c 'import sys; print(sys.base_prefix)')" \
		"$DECODER" "$PINNED"/{good,damaged}-*.gzs >out 2>&1
	[[ -s lines/columns.cover ]]
	rm -f lines/{decode,failures}.cover
	run -1 grep '^>>>>>>' lines/*.cover
}

@test "the Python decoder reads generated samples at levels 1, default and 9" {
	need_plain_build
	for kind in csv wide tv f64 f32 i64 i32 i16 stamps noise; do
		sample "$kind" 1000 >whole
		head -c 12000 whole >in
		add_stream in -1
		add_stream in
		add_stream in -9
	done
	seq -f %.2f 0 0.25 500 | xargs -n 300 >wide
	add_stream wide
	python_reads_them
}

@test "the Python decoder reads each named codec" {
	need_plain_build
	sample tv 300 >in
	for codec in gorilla gorilla-rle store; do
		for layout in tv f32,i16,u8 f16be; do
			add_stream in -C "$codec" -t "$layout"
		done
	done
	add_stream in -C gorilla32 -t f32,u32
	add_stream in -C tripack -t i64,u32,i16,u8
	sample csv 300 >in
	for codec in gorilla gorilla-rle store; do
		add_stream in -C "$codec"
	done
	python_reads_them
}

@test "the Python decoder reads the head of every corpus and sample file at levels 1, default and 9" {
	need_plain_build
	need_shared
	for file in "$SHARED"/{corpus,samples}/*/*; do
		head -c "${HEAD_BYTES:-16384}" "$file" >in
		add_stream in -1
		add_stream in
		add_stream in -9
	done
	python_reads_them
}

@test "declared columns keep their meaning: a quoted NA is a string, and a row of nulls is a row" {
	assert_equal "$(cells < <(cat "$PINNED"/good-declared-*.gzs))" $'{"t":{"seconds":1,"nanos":500000000},"s;":"NA"}\n{"s;":""}'
}
