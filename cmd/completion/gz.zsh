#compdef gz-enc gz-dec gz-stat gz-dod gz-cut gz-agg gz-conv
# Zsh completion for the gz tools. Options and their choices are read from each tool's help, so they cannot go stale.

local line letter name argument about action
local -a specs match mbegin mend

for line in ${(f)"$(_call_program options $words[1] -h 2>/dev/null)"}; do
	[[ $line =~ '^ +((-.), )?(--[-a-z]+)(=([^ ]+))? +(.*)' ]] || continue
	letter=$match[2] name=$match[3] argument=$match[5] about=$match[6]
	case $argument in
	FILE) action=_files ;;
	LAYOUT) action='(auto text bytes tv f64 f32 f16 i64 i32 i24 i16 i8 u64 u32 u16 u8)' ;;
	FORMAT) action="($(_call_program formats $words[1] -l | awk '$1 != "LAYOUT" { printf "%s ", $1 }'))" ;;
	CODEC | FUNCTIONS | UNIT | ORDER | MARK) action="(${${${about##*: }//,/}// or / })" ;;
	*) action=' ' ;;
	esac
	about="[${about//(#b)([\[\]])/\\$match[1]}]${argument:+:${(L)argument//:/\\:}:$action}"
	specs+=("*$name${argument:+=}$about" ${letter:+"*$letter${argument:++}$about"})
done

_arguments -s -S $specs '*:file:_files'
