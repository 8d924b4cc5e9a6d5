# shellcheck shell=bash
# Completes rag's commands, options and their values. Where it offers nothing, bash completes file
# names itself, and so quotes them as it does for any command.
_rag() {
  local word=$2 command='' option='' index
  COMPREPLY=()
  for ((index = 1; index < COMP_CWORD; index++)); do
    case ${COMP_WORDS[index]} in
      --) return ;;
      # Bash makes three words of --format=json.
      =) ;;
      -*) option=${COMP_WORDS[index]} ;;
      *)
        if [[ -z $command && $option != --color ]]; then command=${COMP_WORDS[index]}; fi
        option=''
        ;;
    esac
  done
  local words
  if [[ $word == -* ]]; then
    words=$(_rag_words "$command -")
  else
    words=$(_rag_words "$command $option") || words=$(_rag_words "$command ")
  fi
  read -r -d '' -a COMPREPLY < <(compgen -W "$words" -- "$word")
  return 0
}

complete -F _rag -o bashdefault -o default rag

# The words for a command and an option. For the option "-" they are its options, and for none its
# operands. It fails for an option that takes no value.
