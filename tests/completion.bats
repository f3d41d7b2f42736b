# Completion, as typed into real shells on a terminal.
load helpers

# completes TYPED EXPECTED...: in pairs. A tab is pressed after each TYPED, and the shell echoes the whole line.
completes() {
	local shell=$1 typed='' expected=''
	shift
	while (($#)); do
		typed+=$1$'\t\001echo "<line>" \n'
		expected+=$2$'\n'
		shift 2
	done
	printf '%sexit\n' "$typed" | TERM=dumb HOME=$PWD ZDOTDIR=$PWD timeout 60 script -qec "$shell" /dev/null >screen
	assert_equal "$(tr -d '\r' <screen | sed -n 's/^<line> //p')" "${expected%$'\n'}"
}

every_kind_of_word() {
	touch readings.csv
	completes "$1" \
		'gz-dec --rec' 'gz-dec --recover' \
		'gz-enc -C tri' 'gz-enc -C tripack' \
		'gz-enc --codec=sto' 'gz-enc --codec=store' \
		'gz-enc -t by' 'gz-enc -t bytes' \
		'gz-enc -T rea' 'gz-enc -T rea' \
		'gz-enc -o rea' 'gz-enc -o readings.csv' \
		'gz-dec -t rea' 'gz-dec -t readings.csv' \
		'gz-cut --date-order d' 'gz-cut --date-order dmy' \
		'gz-stat --decimal c' 'gz-stat --decimal comma' \
		'gz-conv -t openm' 'gz-conv -t openmetrics'
}

@test "bash completes options, their values and files" {
	printf 'source %q\n' "$ROOT/cmd/completion/gz.bash" >rc
	every_kind_of_word 'bash --rcfile rc'
}

@test "bash offers every option, and only values that the tool takes" {
	# shellcheck source=../cmd/completion/gz.bash
	source "$ROOT/cmd/completion/gz.bash"
	offers() {
		local COMP_WORDS=("$@") COMP_CWORD=2 COMPREPLY
		_gz "$1" "$3" "$2" || true
		echo "${COMPREPLY[@]}"
	}
	for tool in $(tools); do
		complete -p "$tool"
		grep -q "^#compdef.* $tool\b" "$ROOT/cmd/completion/gz.zsh"
		assert_equal "$(offers "$tool" file -)" "$(options_of "$tool" | paste -sd " ")"
		for option in $("$tool" -h | grep -oE -- '--[-a-z]+=(CODEC|UNIT|ORDER|MARK|LAYOUT) ' | sed 's/=.*//'); do
			values=$(offers "$tool" "$option" '')
			[[ $values == *\ * ]]
			# shellcheck disable=SC2046,SC2086 # lists of words
			"$tool" $(printf -- "$option %s " $values) -V
		done
	done
}

@test "zsh completes options, their values and files" {
	mkdir functions
	cp "$ROOT/cmd/completion/gz.zsh" functions/_gz
	cat >.zshrc <<-'EOF'
		fpath=(~/functions $fpath)
		autoload -U compinit && compinit -u -D
		bindkey -e
	EOF
	every_kind_of_word 'zsh -d'
}
