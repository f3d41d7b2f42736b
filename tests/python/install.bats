# Each way to install the package, into a new environment outside the checkout, and then the examples of its manual.
load ../helpers

setup_file() {
	# Only the sdist compiles the library, to show that its source is whole. That takes no optimizing.
	export CFLAGS=-O0 SOURCE="$BATS_FILE_TMPDIR/a clone" DIST=$BATS_FILE_TMPDIR/dist
	mkdir "$SOURCE"
	cp -R "$ROOT"/{.gitignore,LICENSE,Makefile.in,configure,lib} "$SOURCE"
	git -C "$SOURCE" init --quiet
	git -C "$SOURCE" add .
	git -C "$SOURCE" -c user.name=test -c user.email=test@localhost commit --quiet --message=source
	GZS_LIBRARY=$GZS_BUILD/libgzs.a python3 -m build --no-isolation --sdist --wheel --outdir "$DIST" "$SOURCE/lib/python"
}

# install_and_try PIP_ARGUMENT
install_and_try() {
	python3 -m venv --without-pip fresh
	python3 -m pip --python fresh/bin/python install --quiet --no-cache-dir --disable-pip-version-check "$1"
	sample csv 5000 >data.csv
	fresh/bin/python -c 'import gzs, sys; gzs.write(sys.stdout.buffer, gzs.scan("data.csv"))' >data.gzs

	# The examples need packages that are large, so borrow them. They come after the new gzs on the path.
	local own='import sysconfig; print(sysconfig.get_path("platlib"))'
	python3 -c "$own" >"$(fresh/bin/python -c "$own")/borrowed.pth"
	assert_contains "$(fresh/bin/python -c 'import gzs; print(gzs.__file__)')" "/fresh/"
	awk -v dir=. -f "$ROOT/tests/support/examples.awk" "$ROOT/man/gzs-python.7"
	cat [0-9]-*.py | fresh/bin/python -W error -
	assert_equal "$(gz-dec day.gzs | wc -l)" $((1 + $(grep -c '^2024-01-02.*north' data.csv)))
}

@test "from a wheel, of the stable ABI" {
	install_and_try "$DIST"/gzs-*-cp311-abi3-*.whl
	assert_equal "gz-enc $(fresh/bin/python -c 'import gzs; print(gzs.__version__)')" "$(gz-enc -V)"
	ls fresh/lib/*/site-packages/gzs/py.typed
}

@test "from an sdist" {
	install_and_try "$DIST"/gzs-*.tar.gz
}

@test "from a git URL" {
	git clone --quiet --bare "$SOURCE" gz.git
	GZS_LIBRARY=$GZS_BUILD/libgzs.a install_and_try "git+file://$PWD/gz.git#subdirectory=lib/python"
}
