# Systems that cannot be run here must at least compile, without a warning, against their own headers.
load ../helpers

# compiles_for TARGET
compiles_for() {
	mkdir include
	for header in xxhash.h zstd.h zstd_errors.h; do
		cp "$(echo "#include <$header>" | ${CC:-cc} -E -x c - | sed -En "s|^# 1 \"(.*/$header)\".*|\1|p" | head -n 1)" include
	done
	ZIG_GLOBAL_CACHE_DIR=$PWD/cache ZIG_LOCAL_CACHE_DIR=$PWD/cache GZS_BUILD=$PWD/build \
		project_make -k -j "$JOBS" objects CC="$ZIG cc -target $1" CFLAGS='-O0 -g0' CPPFLAGS="-isystem $PWD/include" \
		MACHINE_CFLAGS= WERROR=-Werror
	[[ -s build/cmd/gz-enc.o && -s build/lib/stream/cores.o ]]
}

setup_file() {
	ZIG=$(python3 -c 'import ziglang; print(ziglang.__path__[0])')/zig
	export ZIG
}

@test "the library and the tools compile for macOS" {
	compiles_for aarch64-macos
}

@test "the library and the tools compile for FreeBSD" {
	compiles_for x86_64-freebsd
}

@test "the library and the tools compile for NetBSD" {
	compiles_for x86_64-netbsd
}
