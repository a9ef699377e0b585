#!/bin/sh
# For `go test -exec`: keeps each package's coverage profile apart, which Go would join with the others.
# Beside the profile goes a file that names the package's folder.
folder=$1 suffix=$2
shift 2
for word do
  shift
  case $word in
    -test.coverprofile=*)
      # Go gives each package a work folder of its own.
      work=${word%[/\\]*}
      own=$folder/${work##*[/\\]}
      printf '%s\n' "$PWD" >"$own.package$suffix"
      word=-test.coverprofile=$own$suffix
      ;;
  esac
  set -- "$@" "$word"
done
exec "$@"
