# shellcheck shell=sh disable=SC2154
# Answers the host's questions for the length of one run, and owns the run's temporary folder.
# Each line of input is a command, encoded for printf %b, that sends exactly one message.

# Prints the temporary folder, the real path of each argument, and the variables, each ended by NUL.
nt_greet() {
  printf '%s\0' "$nt_dir"
  for nt_root; do
    (cd "$nt_root" 2>/dev/null && nt_root=$(pwd -P); printf '%s\0' "$nt_root")
  done
  env -0 2>/dev/null || env | tr '\n' '\0'
}

# Replies with the number of the first argument that is a program, from 0, and its path.
nt_which() {
  nt_number=0 nt_path=
  for nt_candidate; do
    nt_path=$(nt_find "$nt_candidate" "$PATH") && break
    nt_number=$((nt_number + 1))
  done
  printf '%s\0%s' "$nt_number" "$nt_path" | nt_send "$nt_reply"
}

# Takes a folder, then a command. Replies with its code, its output's size and both outputs.
nt_exec() (
  nt_prepare "$1" "$2" "${nt_search-$PATH}" || exit
  shift
  (nt_become "$nt_dir/helper" "$@" >"$nt_dir/stdout" 2>"$nt_dir/stderr")
  nt_code=$?
  rm -f "$nt_dir/helper"
  {
    printf '%s\0%s\0' "$nt_code" "$(wc -c <"$nt_dir/stdout")"
    cat "$nt_dir/stdout" "$nt_dir/stderr"
  } | nt_send "$nt_reply"
  # A daemon that the command left behind may keep writing to these files.
  rm -f "$nt_dir/stdout" "$nt_dir/stderr"
)

# Passes requests on. It runs separately from their execution, so that it sees the end of input at once.
nt_listen() {
  trap : HUP TERM PIPE
  while IFS= read -r nt_line && [ "$nt_line" != end ]; do
    printf '%s\n' "$nt_line"
  done
  trap '' HUP TERM
  read -r nt_helper <"$nt_dir/helper" && nt_end "$nt_dir/helper" "$nt_helper"
  # Removing the folder also ends the run's processes, which watch a file in it.
  rm -rf "$nt_dir" || { sleep 2; rm -rf "$nt_dir"; }
} 2>/dev/null

# $1 names the temporary folder; the rest are the remote roots.
nt_session() {
  [ -t 0 ] && stty raw -echo
  for nt_dir in "${TMPDIR:-/tmp}" /tmp /var/tmp /dev/shm ''; do
    [ -n "$nt_dir" ] || { nt_refuse temp; exit 1; }
    nt_dir=$(cd "$nt_dir" 2>/dev/null && pwd -P) && mkdir -m 700 "$nt_dir/$1" 2>/dev/null && break
  done
  nt_dir=$nt_dir/$1
  # Tells the run's processes that they must not remove the folder.
  : >"$nt_dir/session"
  shift
  nt_listen | {
    nt_greet "$@" | nt_send "$nt_reply"
    while IFS= read -r nt_line; do
      eval "$(printf %b "$nt_line")" </dev/null
    done
  }
}
