#!/bin/sh
# Cargo's wrapper around rustc for the workspace's own crates. Unlike RUSTFLAGS, it displaces no flag of the project's.
# It is copied into the build folder, since Cargo builds anew when a wrapper's path changes.
for word do
  case $word in
    extra-filename=*)
      # What procedural macros run for this crate is kept until it is compiled again.
      kept=${0%/*}/build-profiles/crate${word#*=}
      rm -f "$kept"-*.profraw
      LLVM_PROFILE_FILE=$kept-%m.profraw exec "$@" -Cinstrument-coverage
      ;;
  esac
done
# Cargo also asks the compiler about itself.
[ -z "${CARGO_CRATE_NAME-}" ] || exec "$@" -Cinstrument-coverage
exec "$@"
