# Writes each example of a manual page or the README to dir/NNN.sh or dir/NNN.c. See ./examples for the rules.
function unescape(text) {
	gsub(/\\&/, "", text)
	gsub(/\\-/, "-", text)
	gsub(/\\\(aq/, "'", text)
	gsub(/\\\(dq/, "\"", text)
	gsub(/\\\(ha/, "^", text)
	gsub(/\\\(ti/, "~", text)
	gsub(/\\\(ga/, "`", text)
	gsub(/\\e/, "\\", text)
	return text
}

# In a transcript, only the lines after a prompt and their continuations are commands.
function add(line) {
	if (line ~ /^\$ /) {
		transcript = 1
		line = substr(line, 3)
	} else if (transcript && !continued) {
		return
	}
	continued = line ~ /(\\|\||&&)$/
	text = text line "\n"
}

function finish(path) {
	if (file != "") {
		printf "%s", text >(dir "/" file)
	} else if (text != "" && !skip) {
		path = sprintf("%s/%03d.%s", dir, ++count, text ~ /(^|\n)#include/ ? "c" : "sh")
		printf "%s", text >path
		close(path)
		if (status)
			print status >(path ".status")
	}
	text = file = ""
	skip = status = transcript = continued = literal = 0
}

FILENAME ~ /README$/ {
	if (sub(/^[ \t]+/, "") && (continued || (/^(\$ )?(cat |gz-)/ && /gz-/ && !/^gz-[a-z]+(\([0-9]\)|  )/) || /^\$ /)) {
		if (!/\.\/configure|^(\$ )?(sudo )?(make|man) /)
			add($0)
	} else {
		finish()
	}
	next
}

/^\.Sh / { active = /^\.Sh EXAMPLES/ }
!active { next }
/^\.\\" test-setup: / { add(substr($0, 17)); finish(); next }
/^\.\\" test-status: / { status = $3; next }
/^\.\\" test-skip: / { skip = 1; next }
/^\.\\" test-file: / { file = $3; next }
/^\.Bd -literal/ { literal = 1; next }
/^\.Ed/ { finish(); next }
/^\.Dl / { add(unescape(substr($0, 5))); finish(); next }
literal { add(unescape($0)) }
END { finish() }
