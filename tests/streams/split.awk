# Turns a file of pinned streams, as tests/spec.bats describes it, into lines of FILE:BYTES for printf %b.
# Each FILE is named by `stem` and the line on which its input starts.

function escaped(hex) {
	gsub(/[ \t]/, "", hex)
	gsub(/../, "\\x&", hex)
	return hex
}

function finish() {
	if (stream != "")
		print name ".gzs:" stream "\n" name ".out:" output
	name = stream = output = ""
}

name == "" { name = stem ":" NR; sub(/\.hex:/, "-", name) }
/^$/ && stem !~ /^good/ { finish() }
/^#! / { print name ".way:" substr($0, 4) "\\n" }
/^#> / { output = output substr($0, 4) }
/^#= / {
	for (i = 2; i <= NF; i++)
		for (times = split($i, parts, "*") == 2 ? parts[2] + 0 : 1; times > 0; times--)
			output = output escaped(parts[1])
}
{ sub(/#.*/, ""); stream = stream escaped($0) }
END { finish() }
