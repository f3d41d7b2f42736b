#!/usr/bin/env bats
# What programs and scripts may rely on, and what the library promises a program that links it.
load helpers

# symbols NM_OPTION... leaves out the compiler's own, which start with two underscores.
symbols() {
	nm --portability --extern-only "$@" "$GZS_BUILD/libgzs.a" | awk 'NF > 1 && $1 !~ /^__/ { print $1 }' | sort
}

@test "functions, constants, options, formats and JSON keys are as pinned" {
	"$ROOT/tests/support/interface" | diff <(grep -v '^#' "$ROOT/tests/interface.txt") -
}

@test "every global name of the library is defined once, and starts with gzs_" {
	symbols --defined-only >defined
	grep -qx gzs_encode defined
	assert_equal "$(uniq -d defined)" ""
	assert_equal "$(sed '/^gzs_/d' defined)" ""
}

@test "every public function is in the library and in its manual" {
	symbols --defined-only >defined
	grep -ohE '\bgzs_[a-z_]+\(' "$ROOT"/lib/gzs*.h | tr -d '(' | sed '/_fn$/d; /^gzs_s\(eries\|can\)$/d' | sort -u >declared
	assert_equal "$(comm -23 declared defined)" ""
	assert_equal "$(grep -ohE '\bgzs_[a-z_]+' "$ROOT"/man/*.3 | sort -u | comm -23 declared -)" ""
}

@test "the library never prints or exits" {
	symbols --undefined-only >used
	grep -qx malloc used
	run -1 grep -xE 'std(out|err)|v?[fd]?printf|f?put(s|c|char)|f?write|perror|_?[eE]xit|abort|raise' used
}

@test "each option of each tool is in its manual page" {
	for tool in $(tools); do
		for option in $(options_of "$tool"); do
			grep -qE "(^\.| )Fl \\\\?${option#-}( |$)" <(sed 's/\\-/-/g' "$ROOT/man/$tool.1") ||
				fail "$tool.1 lacks $option"
		done
	done
}
