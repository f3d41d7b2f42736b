# Builds release 1.0.0 from its commit, in $OLD.

RELEASE=4f8b7d8

build_release() {
	export OLD=$GZS_BUILD/released/$RELEASE
	git -C "$ROOT" cat-file -e "$RELEASE^{commit}" 2>/dev/null || skip "no git history with release 1.0.0"
	mkdir -p "$OLD"
	# Test files run side by side.
	(
		flock 9
		[[ ! -x $OLD/build/bin/gz-enc ]] || exit 0
		git -C "$ROOT" archive "$RELEASE" | tar -x -C "$OLD"
		cd "$OLD" && ./configure CC="$CC" CFLAGS=-O2 >/dev/null && make -s -j"$JOBS" build/bin/gz-{dec,enc}
	) 9>"$OLD.lock"
}
