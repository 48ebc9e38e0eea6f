# shellcheck shell=bash
# Bash completion for merit and merit-agent. It reads their --help, so it cannot go stale.
_merit() {
  local current=${COMP_WORDS[COMP_CWORD]} command=() words=
  if [[ $1 != *merit-agent ]] && ((COMP_CWORD > 1)); then
    command=("${COMP_WORDS[1]}")
  fi
  if [[ $current == -* ]]; then
    words=$("$1" "${command[@]}" --help 2>/dev/null | grep -oE -- '--[a-z][a-z-]+')
  elif [[ $1 != *merit-agent ]] && ((COMP_CWORD == 1)); then
    words=$("$1" --help | sed -n '/^Subcommands:/I,$s/^  \([a-z]\+\) .*/\1/p')
  elif ((COMP_CWORD == 2)) && [[ ${command[*]} =~ ^(run|sim|solve|check|inspect|sweep|compare|init|examples)$ ]]; then
    words=$("$1" examples 2>/dev/null | cut -d ' ' -f 1)
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current"; compgen -f -- "$current")
    return
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _merit merit merit-agent
