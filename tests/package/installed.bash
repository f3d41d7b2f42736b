# Uses an installed gz as its user would, with nothing of the build on PATH.

# use_tools PREFIX
use_tools() {
	local tool
	sample csv 2000 >data.csv
	PATH=$1/bin:${PATH//"$GZS_BUILD/bin:"/}
	assert_equal "$(command -v gz-enc)" "$1/bin/gz-enc"
	round_trip data.csv
	[[ -s $1/share/gzs/gzs.magic ]]
	for tool in gz-enc gz-dec gz-stat gz-dod gz-cut gz-agg gz-conv; do
		assert_contains "$("$1/bin/$tool" -h)" "$tool"
		assert_contains "$(man -w "$tool")" "$1/share/man/man1/$tool.1"
	done
	for tool in 3 5 7; do
		assert_contains "$(man -w "$tool" gzs)" "$1/share/man/man$tool/gzs.$tool"
	done
}

# use_library PREFIX COMPILER [FLAG...]
use_library() {
	local -x PKG_CONFIG_PATH=$1/lib/pkgconfig
	# shellcheck disable=SC2046 # a list of words
	"${@:2}" -Wall -Wextra -pedantic -Werror -o user "$ROOT/tests/package/user.c" \
		$(pkg-config --cflags --libs gzs ${ALSO:+"$ALSO"})
	./user >version
	assert_equal "$(<version)" "$(pkg-config --modversion gzs)"
}
