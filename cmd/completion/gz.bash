# Bash completion for the gz tools. Options and their choices are read from each tool's help, so they cannot go stale.

# _gz_values TOOL HELP_LINE prints the choices for that option's argument, or fails if it takes a file.
_gz_values() {
	case $2 in
	*=FILE\ *) return 1 ;;
	*=LAYOUT\ *) echo auto text bytes tv f64 f32 f16 i24 {i,u}{64,32,16,8} ;;
	*=FORMAT\ *) "$1" -l | awk '$1 != "LAYOUT" { print $1 }' ;;
	*=CODEC\ * | *=FUNCTIONS\ * | *=UNIT\ * | *=ORDER\ * | *=MARK\ *) sed -E 's/^[^=]*=[A-Z]+ +(.*: )?//; s/,| or / /g' <<<"$2" ;;
	esac
}

_gz() {
	local tool=${1/#\~/$HOME} word=$2 option=$3 help line values
	help=$("$tool" -h 2>/dev/null) || return

	# Bash splits --name=value into three words.
	if [[ ${COMP_WORDS[COMP_CWORD]} == = ]]; then
		word='' option=${COMP_WORDS[COMP_CWORD - 1]}
	elif [[ $option == = ]]; then
		option=${COMP_WORDS[COMP_CWORD - 2]}
	fi

	COMPREPLY=()
	if [[ $option =~ ^-[-a-zA-Z]+$ ]] && line=$(grep -E -e "^ +($option, --[-a-z]+|(-., )?$option)=" <<<"$help"); then
		values=$(_gz_values "$tool" "$line") || return 0
	elif [[ $word == -* ]]; then
		values=$(sed -En 's/^ +((-.), )?(--[-a-z]+).*/\2 \3/p' <<<"$help")
	else
		return 0
	fi
	compopt +o default 2>/dev/null
	mapfile -t COMPREPLY < <(compgen -W "$values" -- "$word")
}

complete -o default -F _gz gz-enc gz-dec gz-stat gz-dod gz-cut gz-agg gz-conv
