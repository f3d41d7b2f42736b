# The three ways to get gz. `make check-install` runs these: two of them build everything again.
load ../helpers
load installed

use_everything() {
	cd "$BATS_TEST_TMPDIR" || return
	use_tools "$1"
	assert_contains "$(man gz-enc)" EXAMPLES
	ALSO=zlib use_library "$1" cc -std=c99 -DWITH_ZLIB
	ALSO=zlib use_library "$1" g++ -x c++ -std=c++11 -DWITH_ZLIB
}

@test "the tarball builds out of tree, passes its tests alone, and installs" {
	mkdir source objects
	tar -C source --strip-components=1 -x -f "$(project_make dist B="$PWD/dist")"
	(cd objects && ../source/configure --prefix="$BATS_TEST_TMPDIR/prefix" && outside_bats make -s check install)
	rm -r source objects
	use_everything "$PWD/prefix"
}

@test "a clone builds and installs" {
	[[ -e $ROOT/.git ]] || skip "not a git checkout"
	git clone --quiet "file://$ROOT" clone
	(cd clone && ./configure --install-deps --prefix="$BATS_TEST_TMPDIR/prefix" && make -s demo install)
	assert_equal "$(git -C clone status --porcelain)" ""
	rm -rf clone
	use_everything "$PWD/prefix"
}

@test "the Debian package has dependencies that can be met, and installs" {
	package=$(project_make deb)
	apt-get --simulate install "$package"
	mkdir -p root/var/lib/dpkg
	PATH=$PATH:/usr/sbin:/sbin dpkg --root="$PWD/root" --log=/dev/null --force-depends,not-root --install "$package"
	PKG_CONFIG_SYSROOT_DIR=$PWD/root use_everything "$PWD/root/usr"
}
