# shellcheck shell=bash
# Bash completion for evenkeep. The options come from --help, so they cannot go out of date.

_evenkeep() {
  local program=$1 current=$2 previous=$3 words
  case $previous in
  --format) words="auto restic borg zfs names" ;;
  --print) words="keep remove" ;;
  --date-order) words="dmy mdy ymd" ;;
  --verify) words="off ends full" ;;
  --best) words="min max" ;;
  --layout) words=$("$program" layouts | cut -d " " -f 1) ;;
  --origin) words="first" ;;
  --family) words="best record recursive halving round-robin doubling" ;;
  --tz) words=$(awk '!/^#/ { print $3 }' /usr/share/zoneinfo/zone1970.tab 2>/dev/null; echo UTC) ;;
  *)
    if ((COMP_CWORD == 1)) || [[ $previous == help ]]; then
      words="init prune select list verify latest rollback purge layouts plan compare schedule help --help --version"
    elif [[ $current == -* ]]; then
      words=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | sed '/^Example/,$d' |
        grep -oE '(^ +|,| )--?[a-z0][a-z-]*' | tr -d ' ,' | sort -u)
    else
      return
    fi
    ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _evenkeep evenkeep
