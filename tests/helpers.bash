# What every bats file shares. Each test starts in an empty folder of its own, with the built tools on PATH.
bats_require_minimum_version 1.5.0

# shellcheck source=support/paths.sh
. "${BASH_SOURCE[0]%/*}/support/paths.sh"

# A file that needs its own setup() calls this first.
enter_scratch() {
	cd "$BATS_TEST_TMPDIR" || return
	set -o pipefail
}

setup() {
	enter_scratch
}

fail() {
	printf '%s\n' "$@" >&2
	return 1
}

# Skips the test unless the corpus and the foreign vectors lie beside the source tree, in $SHARED.
need_shared() {
	[[ -d $SHARED ]] || skip "no ../shared"
}

# Sanitizers take memory and address space of their own, so a limit on those cannot be tested.
need_plain_build() {
	[[ ${CFLAGS-} != *@(-fsanitize|--coverage)* ]] || skip "instrumented build"
}

# size FILE
size() {
	echo $(($(wc -c <"$1")))
}

# unhex <<<'89 67  # comment' writes those bytes.
unhex() {
	printf '%b' "$(sed 's/#.*//' | tr -d ' \t\n' | sed 's/../\\x&/g')"
}

# flip_byte FILE OFFSET [MASK] changes the file in place.
flip_byte() {
	printf '%02x' $(($(od -An -tu1 -j "$2" -N1 "$1") ^ ${3:-255})) | unhex |
		dd of="$1" bs=1 seek="$2" conv=notrunc status=none
}

# round_trip FILE [GZ_ENC_FLAGS...] goes through pipes, and leaves the stream in ./NAME.gzs.
round_trip() {
	local stream=${1##*/}.gzs
	gz-enc "${@:2}" < <(cat "$1") >"$stream"
	gz-dec <"$stream" | cmp - "$1"
}

# within MIB COMMAND... Without the setting, glibc reserves 64 MiB of addresses for each thread, and never uses them.
within() (
	ulimit -v $(($1 * 1024))
	MALLOC_ARENA_MAX=1 exec timeout 120 "${@:2}"
)

# eventually COMMAND... allows ten seconds, though it takes milliseconds.
eventually() {
	for _ in {1..500}; do
		! "$@" 2>/dev/null || return 0
		sleep 0.02
	done
	fail "never held: $*"
}

# Skips the test unless system calls can be traced. The leak checker cannot run under a tracer.
need_strace() {
	need_plain_build
	strace -o /dev/null true 2>/dev/null || skip "no strace"
}

# sample_two_headers COLUMNS FORMAT prints 1,200 rows. From row 601 on, a second header puts c1 last. It counts the rows.
sample_two_headers() {
	awk -v n="$1" -v format=",$2" 'BEGIN { for (i = 1; i <= 1200; i++) {
		for (c = 0; i % 600 == 1 && c <= n; c++) printf c ? ",c%d%s" : "time", i == 1 ? c : n + 1 - c, c == n ? "\n" : ""
		printf "%d", 1700000000 + i
		for (c = 1; c <= n; c++) printf format, i + (i <= 600 ? c - 1 : n - c)
		print "" } }'
}

# copies COUNT FILE
copies() {
	seq "$1" | sed "s/.*/$2/" | xargs cat
}

# assert_equal ACTUAL EXPECTED
assert_equal() {
	[[ $1 == "$2" ]] || fail "expected: $2" "     got: $1"
}

# assert_contains TEXT PART
assert_contains() {
	[[ $1 == *"$2"* ]] || fail "expected to find: $2" "              in: $1"
}

# assert_at_most NUMBER LIMIT
assert_at_most() {
	(($1 <= $2)) || fail "$1 is more than $2"
}

# assert_fails STATUS PART COMMAND... wants that status and one line on stderr that holds PART.
# What the command wrote is left in ./stdout.
assert_fails() {
	local got=0 message
	message=$("${@:3}" 2>&1 >stdout) || got=$?
	((got == $1)) || fail "status $got, not $1: $message" || return
	[[ $message != *$'\n'* ]] || fail "more than one line:" "$message" || return
	assert_contains "$message" "$2"
}

# project_make TARGET... runs the project's Makefile on the build under test, and rebuilds nothing.
project_make() {
	make -s -C "${MAKE_DIR:-$ROOT}" B="$GZS_BUILD" BUILD=: -o Makefile -o all "$@"
}

# outside_bats COMMAND... is for a command that starts a bats of its own.
outside_bats() (
	PATH=${PATH//"$BATS_LIBEXEC:"/}
	unset "${!BATS_@}"
	"$@"
)

tools() {
	basename -s .c "$ROOT"/cmd/gz-*.c
}

# options_of TOOL prints the short and long names that its help gives.
options_of() {
	"$1" -h | sed -En 's/^ +((-.), )?(--[-a-z]+).*/\2 \3/p' | grep -oE '[^ ]+'
}
