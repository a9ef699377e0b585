#!/bin/sh
# Cargo's wrapper around rustc for the workspace's own crates. Unlike RUSTFLAGS, it keeps the project's own flags.
# It is copied into the build folder, since Cargo rebuilds everything when a wrapper's path changes.
for word do
  case $word in
    extra-filename=*)
      # The coverage of the procedural macros that ran for this crate is kept until the crate is compiled again.
      kept=${0%/*}/build-profiles/crate${word#*=}
      rm -f "$kept"-*.profraw
      LLVM_PROFILE_FILE=$kept-%m.profraw exec "$@" -Cinstrument-coverage
      ;;
  esac
done
# Cargo also calls the wrapper to query the compiler, with no crate to build.
[ -z "${CARGO_CRATE_NAME-}" ] || exec "$@" -Cinstrument-coverage
exec "$@"
