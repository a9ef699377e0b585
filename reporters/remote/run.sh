# shellcheck shell=sh disable=SC2094,SC2154,SC3013
# Runs one process of a run, and sends its events and reports along with its output.
# The host sets nt_dir, nt_own (a folder in it) and nt_suffix, and defines nt_unpack and nt_each_report_dir.

# Passes input on to the runner, and abandons the run when input ends. The host first sends an empty line. Input that
# ends without any line was never connected, so it does not mean that the host has gone.
nt_feed() {
  trap '' PIPE
  nt_interrupt=$(printf '\003') nt_close=$(printf '\004')
  IFS= read -r nt_line
  nt_ended=$?
  true >"$nt_own/opened"
  [ "$nt_ended" = 0 ] || return
  [ -z "$nt_line" ] || printf '%s\n' "$nt_line"
  while IFS= read -r nt_line; do
    # shellcheck disable=SC2046
    case $nt_line in
    *"$nt_interrupt") kill -INT $(nt_family "$nt_own/pid" "$(cat "$nt_own/pid")") ;;
    *"$nt_close") exec >/dev/null ;;
    *) printf '%s\n' "$nt_line" ;;
    esac
  done
  rm -f "$nt_own/wanted"
}

# Ends the runner once the run is abandoned: by the host, by a signal, or by the loss of input or output.
nt_guard() {
  trap 'rm -f "$nt_own/wanted"' HUP TERM
  nt_runner=
  while
    [ -n "$nt_runner" ] || read -r nt_runner <"$nt_own/pid"
    [ -e "$nt_own/wanted" ] && kill -0 $$ && { [ "$nt_input" = pipe ] || [ -t 0 ]; }
  do
    nt_nap 0.2 || break
  done
  trap '' HUP TERM
  # This comes first, so that a runner which has not started yet cannot start.
  rm -rf "$nt_own"
  nt_end "$nt_own/pid" "$nt_runner"
  rm -rf "$nt_own"
  [ -e "$nt_dir/session" ] || rm -rf "$nt_dir"
  # shellcheck disable=SC2086
  kill -KILL "$nt_relayer" $nt_feeder
}

# Prints the label $1 and a checksum for each file that follows it.
nt_stamp() {
  nt_label=$1 nt_sum=cksum
  shift
  command -v cksum >/dev/null || nt_sum=md5sum
  [ $# = 0 ] || "$nt_sum" "$@" | sed "s/^/$nt_label /"
}

# Prints a checksum for each report in the folder $2 whose age is $1: "new" if written since the run began, or "old".
# Old reports are checked too, since a mounted folder may have a different clock.
nt_stamps() (
  nt_age=$1
  cd "$2" || exit
  set --
  for nt_file in ./*"$nt_suffix"; do
    # The comparison goes this way round because some shells compare whole seconds.
    nt_its_age=new
    [ "$nt_own/wanted" -nt "$nt_file" ] && nt_its_age=old
    [ -f "$nt_file" ] && [ "$nt_its_age" = "$nt_age" ] && set -- "$@" "$nt_file"
  done
  nt_stamp "$nt_age" "$@"
)

# nt_each_report_dir calls this function and the next with its own arguments, a folder and the folder's number.
nt_note_reports() {
  { echo none; nt_stamps new "$1"; nt_stamps old "$1"; } >"$nt_own/seen-$2"
}

nt_send_reports() {
  nt_stamps "$1" "$2" | grep -Fxv -f "$nt_own/seen-$3" >"$nt_own/changed"
  while IFS= read -r nt_changed; do
    nt_name=${nt_changed#*./}
    # The copy that is sent is recorded as seen, since the runner may already be rewriting the report.
    cat "$2/$nt_name" >"$nt_own/copies/$nt_name" &&
      { printf '%s\0%s\0' "$3" "$nt_name"; cat "$nt_own/copies/$nt_name"; } | nt_send "$nt_report" &&
      (cd "$nt_own/copies" && nt_stamp "$1" "./$nt_name") >>"$nt_own/seen-$3"
    rm -f "$nt_own/copies/$nt_name"
  done <"$nt_own/changed"
}

nt_send_events() {
  cat >"$nt_own/chunk" && [ -s "$nt_own/chunk" ] && nt_send "$nt_events" <"$nt_own/chunk"
}

# Sends events and reports to the host. Its input is the file of events.
nt_relay() {
  export LC_ALL=C
  nt_tick=0
  while [ -e "$nt_own/wanted" ] && [ ! -e "$nt_own/done" ]; do
    nt_send_events
    nt_tick=$(((nt_tick + 1) % 8))
    [ "$nt_tick" != 0 ] || nt_each_report_dir nt_send_reports new
    nt_nap 0.05 || break
  done
  nt_send_events
  nt_each_report_dir nt_send_reports new
  nt_each_report_dir nt_send_reports old
}

# Gives the runner its input as descriptor 3 and its output as descriptor 4. A terminal is passed on as it is.
# Otherwise one cat does all the writing: a runner may make its output non-blocking, or leave a daemon on it.
# Either way it waits up to a second for the host's opening line, whose echo must not land in the runner's output.
nt_connect() {
  nt_feeder='' nt_copier='' nt_input=terminal
  exec 3<&0 4>&1
  if [ -t 0 ]; then
    # In this mode the line's echo would be "^J".
    nt_modes=$(stty -g) && stty -echo -icanon min 0 time 10 && dd bs=1 count=1 >/dev/null
    stty "$nt_modes"
  else
    nt_input=pipe
    exec 5<&0 6<>"$nt_own/in" 3<"$nt_own/in"
    (exec <&5 >&6 3<&- 4>&- 6>&-; nt_feed) &
    nt_feeder=$!
    for nt_wait in 0.002 0.01 0.04 0.15 0.3 0.5; do
      [ -e "$nt_own/opened" ] || nt_nap "$nt_wait"
    done
  fi
  if [ ! -t 1 ]; then
    exec 6<>"$nt_own/out" 5<"$nt_own/out" 4>"$nt_own/out"
    (exec <&5 3<&- 4>&- 6>&-; cat || rm -f "$nt_own/wanted") &
    nt_copier=$!
    exec >"$nt_own/out"
  fi
  exec 5<&- 6>&- </dev/null
}

# Sets nt_exports and nt_search from the file that the host sent ahead. If this command has a file system
# of its own, it asks for them on its input, where each line of them starts with "+".
nt_receive() {
  if [ -f "$nt_own.env" ]; then
    nt_text=$(cat "$nt_own.env")
    rm -f "$nt_own.env"
  else
    echo | nt_send "$nt_question"
    nt_text=''
    while IFS= read -r nt_line || exit; [ "$nt_line" != end ]; do nt_text=$nt_text${nt_line#+}; done
    nt_text=$(printf %b "$nt_text")
  fi
  eval "$nt_text"
}

# Takes the folder, then the command.
nt_run() {
  nt_prepare "$1" "$2" "${nt_search-$PATH}" || exit
  shift
  # The folder is there already, unless this client gives each command a file system of its own.
  mkdir -m 700 "$nt_dir" 2>/dev/null
  # shellcheck disable=SC3067
  if ! { [ -O "$nt_dir" ] && mkdir "$nt_own" "$nt_own/copies" && mkfifo "$nt_own/in" "$nt_own/out" && nt_unpack; }; then
    nt_refuse temp
    exit 1
  fi
  : >"$nt_own/events"
  : >"$nt_own/wanted"
  exec 2>/dev/null
  nt_each_report_dir nt_note_reports
  nt_connect
  printf %s "$nt_input" | nt_send "$nt_started"
  (exec 3<&- 4>&- <"$nt_own/events"; nt_relay) &
  nt_relayer=$!
  ([ -t 3 ] && exec <&3; exec 3<&- 4>&- >/dev/null; nt_guard) &
  nt_guardian=$!

  # If a hang-up killed this shell, it would also kill the runner before the guard had seen the runner's children.
  trap : HUP INT QUIT
  # The runner is in the foreground, since a shell makes background processes ignore interrupts.
  (exec <&3 >&4 2>&4 3<&- 4>&-; nt_become "$nt_own/pid" "$@")
  nt_code=$?
  exec 4>&-

  true >"$nt_own/done"
  wait "$nt_relayer"
  [ -e "$nt_own/wanted" ] || { wait "$nt_guardian"; exit 1; }
  # shellcheck disable=SC2086
  kill -KILL "$nt_guardian" $nt_feeder
  rm -rf "$nt_own"
  [ -e "$nt_dir/session" ] || rm -rf "$nt_dir"
  printf %s "$nt_code" | nt_send "$nt_exit"
  exec >/dev/null
  [ -z "$nt_copier" ] || wait "$nt_copier"
  exit "$nt_code"
}
