# configure, make install and the demo.
load helpers
load package/installed

setup() {
	enter_scratch
	need_plain_build
}

# Makes ./fake/NAME a script, first on PATH.
fake() {
	mkdir -p fake
	printf '#!/bin/sh\n%s\n' "$2" >"fake/$1"
	chmod +x "fake/$1"
	PATH=$PWD/fake:$PATH
}

# make cannot build from a path that has a space, so the source is reached through a link.
configure() {
	[[ -e source ]] || ln -s "$ROOT" source
	env -u CFLAGS source/configure "$@"
}

@test "configure keeps its settings through a rerun, and builds outside the source" {
	configure --prefix=/opt/gz --mandir='/opt/my pages' CFLAGS="-O0 -DNOTE='\"a b\"'"
	cp Makefile first
	touch -t 200001010000 Makefile
	assert_contains "$(make V=1 build/lib/base/arena.o)" "-O0 -DNOTE='\"a b\"'"
	[[ ! Makefile -ot first ]]
	cmp Makefile first
	assert_contains "$(make -n uninstall)" "'/opt/my pages/man1/gz-enc.1'"
}

@test "an object is rebuilt after a change to its headers or flags, and not otherwise" {
	configure CFLAGS=-O0
	object=build/lib/base/arena.o
	make $object
	assert_equal "$(make $object | grep -c CC)" 0
	assert_contains "$(make -W source/lib/base/arena.h $object)" CC
	assert_contains "$(make CFLAGS=-O1 $object)" CC
}

@test "configure refuses unknown options and flags that change arithmetic" {
	assert_fails 2 "unknown option --colour" configure --colour
	assert_fails 1 "would lose data" configure CFLAGS=-ffast-math
	assert_fails 1 "cannot build a C11 program" configure CC=false
	[[ ! -e Makefile ]]
}

@test "configure refuses an xxHash whose XXH3 gives other values" {
	mkdir old
	printf '#define XXH_VERSION_NUMBER 703\nunsigned long XXH3_64bits(const void *, unsigned long);\n' >old/xxhash.h
	assert_fails 1 "xxHash 0.8 or later" configure CPPFLAGS=-Iold
	sed -i s/703/800/ old/xxhash.h
	configure CPPFLAGS=-Iold
}

@test "a missing library is named by its package, and --install-deps asks for it" {
	fake apt-get 'echo "$*" >>apt.log'
	fake sudo 'exec "$@"'
	for library in xxhash zstd; do
		mkdir $library
		echo '#error' >$library/$library.h
		assert_fails 1 "install lib$library-dev" configure CPPFLAGS=-I$library
	done
	[[ ! -e apt.log ]]
	fake dpkg-query false
	run -1 configure --install-deps CPPFLAGS=-Izstd
	assert_contains "$(<apt.log)" "install libzstd-dev"
}

@test "packages are installed through sudo, and only if they are missing" {
	fake apt-get 'echo "$*" >>apt.log'
	fake sudo 'echo >sudo.log; exec "$@"'
	fake id 'echo 1000'
	"$ROOT/tests/support/need" sh:dash
	[[ ! -e apt.log ]]
	"$ROOT/tests/support/need" sh:dash gz-absent-command:its-package
	assert_contains "$(<apt.log)" "install its-package"
	[[ -e sudo.log ]]
}

@test "make install gives tools, pages and a library; uninstall takes all away" {
	project_make install prefix="$PWD/prefix" bindir="$PWD/prefix/bin" libdir="$PWD/prefix/lib" \
		includedir="$PWD/prefix/include" datadir="$PWD/prefix/share" mandir="$PWD/prefix/share/man"
	use_tools "$PWD/prefix"
	# shellcheck disable=SC2086 # CC may hold arguments
	use_library "$PWD/prefix" ${CC:-cc} -std=c99

	project_make install DESTDIR="$PWD/my stage"
	assert_equal "$(find 'my stage' -type f | wc -l)" "$(find prefix -type f | wc -l)"
	run -1 grep -r --include=gzs.pc stage 'my stage'
	project_make uninstall DESTDIR="$PWD/my stage"
	assert_equal "$(find 'my stage' -type f)" ""
}

@test "the demo says that its sample is generated, and takes a user's file" {
	run -0 project_make demo
	assert_contains "$output" "generated, not real"
	sample csv 100 >"it's mine.csv"
	run -0 project_make demo FILE="$PWD/it's mine.csv"
	grep -E "^it's mine.csv +$(size it*) +$(cat it* | gzip | wc -c) .* $(cat it* | gz-enc | wc -c) " <<<"$output"
	run -2 project_make demo FILE=absent.csv
	assert_contains "$output" absent.csv
}
