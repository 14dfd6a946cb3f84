# Bash completion for reknit and reknit-node. It reads the program's own --help, so it knows the
# commands and options of whichever version is being typed.

_reknit() {
  local program=${1/#\~/$HOME} current=$2 previous=$3
  local help words='' placeholder
  COMPREPLY=()
  # Bash splits --name=value into three words.
  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}

  help=$("$program" --help 2>/dev/null) || return
  local commands
  commands=$(awk '/^Subcommands:/, /^$/ { if (/^  [a-z]/) print $1 }' <<<"$help")
  if ((COMP_CWORD == 1)) || [[ $previous == help ]]; then
    words=$commands
  elif [[ -n $commands ]] && grep -qxF -e "${COMP_WORDS[1]}" <<<"$commands"; then
    help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null)
  fi
  placeholder=$(awk -v option="$previous" \
    '/^  --[^ ]+ [^ ]/ && $1 == option { print $2 }' <<<"$help")

  if [[ $previous == --algorithm ]]; then
    # For reknit-node, the reknit beside it knows them.
    words=$("${program%-node}" algorithms 2>/dev/null |
      awk -F: '/^  labels/ { print name } { name = $1 }')
  elif [[ -n $placeholder ]]; then
    # Capitals stand for a value. With nothing to offer, bash falls back to file names.
    words=$(tr '|' '\n' <<<"$placeholder" | grep -x '[[:lower:][:digit:]-]*')
  elif [[ $current == -* || (-z $commands && -z $current) ]]; then
    words="--help $(awk '/^  -/ { print $1 }' <<<"$help")"
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _reknit reknit reknit-node
