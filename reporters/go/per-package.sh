#!/bin/sh
# For `go test -exec`: gives each package its own test log and coverage profile, since Go's flags apply to all packages.
# A file beside each log or profile names the package's folder. An empty suffix turns the log or the profile off.
folder=$1 log=$2 profile=$3 binary=$4
shift 4
# Go gives each package a work folder of its own.
work=${binary%/*}
own=$folder/${work##*/}
for word do
  shift
  case $word in
    -test.coverprofile=*)
      if [ -n "$profile" ]; then
        printf '%s\n' "$PWD" >"$own.package$profile"
        word=-test.coverprofile=$own$profile
      fi
      ;;
  esac
  set -- "$@" "$word"
done
if [ -n "$log" ] && printf '%s\n' "$PWD" >"$own.package$log"; then
  set -- "-test.testlogfile=$own$log" "$@"
fi
exec "$binary" "$@"
