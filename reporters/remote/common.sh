# shellcheck shell=sh disable=SC2030,SC2031,SC2154
# Functions that run.sh and session.sh share. Only POSIX sh and its standard utilities may be used.
# The host sets nt_token. Names start with nt_ so that no variable of the runner is overwritten.

for nt_tool in cat dd env fold grep mkdir mkfifo mv od rm sed sleep tr wc; do
  command -v "$nt_tool" >/dev/null || {
    echo "The standard utility $nt_tool is not on PATH there." >&2
    exit 127
  }
done

# The kinds of message in src/run/remote/frames.ts.
# shellcheck disable=SC2034
nt_reply=01 nt_refusal=02 nt_started=03 nt_events=04 nt_report=05 nt_exit=06 nt_question=07

# Sends its input, unless that is empty, as one message of kind $1.
# A full frame is 512 bytes, the most that every system writes to a pipe in one piece.
nt_send() (
  export LC_ALL=C
  { od -An -v -tx1 | tr -d ' \t\n' && echo; } | fold -w 484 |
    sed -e '/^$/d' -e '$!s/^/00/' -e "\$s/^/$1/" -e "s/.*/<$nt_token&>/" | tr -d '\n' |
    tr '<>0123456789abcdef' '\034\036\001\002\003\004\006\020\022\024\025\026\027\030\031\032\035\037' |
    dd obs=512 2>/dev/null
)

nt_refuse() {
  printf %s "$1" | nt_send "$nt_refusal"
}

# Some versions of sleep do not accept a fraction.
nt_nap() {
  sleep "$1" 2>/dev/null || sleep 1
}

# Prints where the program $1 is, given the search path $2.
nt_find() (
  case $1 in
  */*) [ -f "$1" ] && [ -x "$1" ] && printf %s "$1" ;;
  *)
    set -f
    IFS=:
    for nt_folder in $2; do
      nt_find "${nt_folder:-.}/$1" && exit
    done
    false
    ;;
  esac
)

# Enters the folder $1 and looks for the program $2 on the path $3, or tells the host which is missing.
nt_prepare() {
  cd "$1" 2>/dev/null || { nt_refuse folder; return 1; }
  nt_find "$2" "$3" >/dev/null || { nt_refuse program; return 1; }
}

# Runs the command after $1 with exec, and writes its pid to the file $1. That path also marks all its descendants.
# The shell itself sets the variables in nt_exports, since any user can read the arguments of env.
nt_become() {
  # shellcheck disable=SC2016
  sh -c 'echo $PPID' >"$1" || exit
  export NEOTEST_REMOTE_PROCESS="$1"
  shift
  nt_env=$(command -v env)
  eval "$nt_exports"
  exec "$@"
}

# Prints each live process and its parent. Small images have no ps, and some other systems have no /proc.
nt_processes() {
  if [ -r /proc/self/stat ]; then
    cat /proc/[0-9]*/stat | sed -n 's/^\([0-9]*\) .*) [^Z] \([0-9]*\) .*/\1 \2/p'
  else
    ps -A -o pid= -o ppid=
  fi
}

# Prints the live processes that are listed in $2 or marked with $1, and all their descendants.
nt_family() {
  nt_known=" $2 $(grep -lF "NEOTEST_REMOTE_PROCESS=$1" /proc/[0-9]*/environ | tr -cs 0-9 ' ') "
  nt_found=' ' nt_before=
  # shellcheck disable=SC2046
  set -- $(nt_processes)
  while [ "$nt_found" != "$nt_before" ]; do
    nt_before=$nt_found nt_child=
    for nt_id; do
      [ -n "$nt_child" ] || { nt_child=$nt_id; continue; }
      case $nt_found in
      *" $nt_child "*) ;;
      *) case $nt_known$nt_found in *" $nt_child "* | *" $nt_id "*) nt_found="$nt_found$nt_child " ;; esac ;;
      esac
      nt_child=
    done
  done
  printf %s "${nt_found# }"
}

# Asks the processes that nt_family lists to end, and kills those that remain after about a second and a half.
# shellcheck disable=SC2086
nt_end() (
  export LC_ALL=C
  nt_members=$2
  for nt_signal in TERM 0 0 0 0 0 KILL KILL; do
    nt_members=$(nt_family "$1" "$nt_members")
    [ -n "$nt_members" ] || break
    kill "-$nt_signal" $nt_members
    nt_nap 0.25
  done
) 2>/dev/null
