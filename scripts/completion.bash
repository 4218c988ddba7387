# Completion for ledd. click's own script would put a name such as "Movie night" on the line unquoted.

_ledd() {
  local kind value word words=() typed=${COMP_WORDS[COMP_CWORD]}
  # bash splits --target=desk into three words.
  for word in "${COMP_WORDS[@]:0:COMP_CWORD}"; do [[ $word == = ]] || words+=("$word"); done
  [[ $typed != = ]] || typed=
  COMPREPLY=()
  while IFS=, read -r kind value; do
    case $kind,$typed in
      file,* | dir,*) compopt -o default ;;
      # Inside open quotes, a name is offered only if it needs no escaping there.
      plain,\'*) [[ $value == *\'* ]] || COMPREPLY+=("$value") ;;
      plain,\"*) [[ $value == *[\"\$\`\\!]* ]] || COMPREPLY+=("$value") ;;
      plain,*) COMPREPLY+=("$(printf %q "$value")") ;;
    esac
  done < <(COMP_WORDS="${words[*]} $typed" COMP_CWORD=${#words[@]} _LEDD_COMPLETE=bash_complete "$1" 2>/dev/null)
}

complete -F _ledd ledd
