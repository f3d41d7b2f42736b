# Other machines, under qemu, must write this machine's streams byte for byte, and read them.
load ../helpers

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	for kind in csv stamps f64 f32 i64 i32 i16 tv noise; do
		sample $kind 10000 >"sample.$kind"
	done
	sample wide 200 >sample.wide
	cat "$ROOT"/lib/base/* >prose
	for file in "$SHARED"/corpus/{bin,csv}/*; do
		[[ ! -f $file ]] || head -c 60000 "$file" >"${file##*/}"
	done
}

# same_stream FILE GZ_ENC_FLAGS...
same_stream() {
	echo "$*"
	gz-enc "${@:2}" <"$1" >ours.gzs
	there gz-enc "${@:2}" <"$1" >theirs.gzs
	there gz-dec <ours.gzs | cmp - "$1"
	gz-dec <theirs.gzs | cmp - "$1"
	cmp ours.gzs theirs.gzs
}

# same_output TOOL ARGUMENT...
same_output() {
	echo "$*"
	"$@" >ours
	there "$@" | cmp - ours
}

there() {
	"${emulator[@]}" "$build/bin/$1" "${@:2}"
}

# agrees BUILD EMULATOR...
agrees() {
	local build=$1 emulator=("${@:2}") samples=$BATS_FILE_TMPDIR/sample file option
	for file in "$BATS_FILE_TMPDIR"/*; do
		for option in -1 -5 -9; do
			same_stream "$file" $option
		done
	done
	for option in gorilla gorilla-rle store; do
		same_stream "$samples.tv" -C $option -t tv -b 65536 -m name=sample
	done
	same_stream "$samples.f32" -C gorilla32 -t f32
	same_stream "$samples.i64" -C tripack -t i64
	same_stream "$samples.tv" -t i32be,u16,f16be,f64be

	for file in csv tv; do
		gz-enc -b 100000 <"$samples.$file" >stream.gzs
		same_output gz-stat -j -v stream.gzs
		same_output gz-cut -s 2024-01-03 -e 2024-01-06 -k 2 stream.gzs
	done
	for option in csv npy prom-segment beringei go-tsz openmetrics; do
		same_output gz-conv -t $option -p name=sample stream.gzs
	done
	same_output gz-dod "$samples.stamps"
}

# units_pass ARCHITECTURE EMULATOR
units_pass() {
	local source failed=()
	cd "$ROOT" || return
	for source in tests/unit/*.c; do
		"$2" "$GZS_BUILD/cross/$1/build/${source%.c}" || (($? == 77)) || failed+=("$source")
	done
	assert_equal "${failed[*]}" ""
}

@test "aarch64 writes and reads the same streams" {
	agrees "$GZS_BUILD/cross/arm64/build" qemu-aarch64
}

@test "big-endian s390x writes and reads the same streams" {
	agrees "$GZS_BUILD/cross/s390x/build" qemu-s390x
}

@test "32-bit x86 writes and reads the same streams" {
	agrees "$GZS_BUILD/cross/i386/build" qemu-i386
}

@test "this build writes and reads the same streams on an x86-64 without AVX2" {
	[[ $(uname -m) == x86_64 ]] || skip "not x86-64"
	agrees "$GZS_BUILD" qemu-x86_64 -cpu Nehalem
}

@test "this build writes and reads the same streams on an x86-64 that lacks just one feature" {
	[[ $(uname -m) == x86_64 ]] || skip "not x86-64"
	local build=$GZS_BUILD emulator feature
	# qemu's name for LZCNT is abm. Without it the instruction is taken for another, and gives no fault.
	# BMI1 is left out, since glibc itself does not run without it where there is AVX2.
	for feature in abm bmi2 fma popcnt xsave; do
		emulator=(qemu-x86_64 -cpu "Haswell,-$feature,check=off")
		for file in csv f64 i32 tv; do
			same_stream "$BATS_FILE_TMPDIR/sample.$file" -1
		done
	done
}

@test "aarch64 passes the unit tests, which compare NEON with portable C" {
	units_pass arm64 qemu-aarch64
}

@test "big-endian s390x passes the unit tests" {
	units_pass s390x qemu-s390x
}

@test "32-bit x86 passes the unit tests" {
	units_pass i386 qemu-i386
}
