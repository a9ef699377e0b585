#!/bin/sh
# Cargo's runner for measured runs: gives each test binary, and all that it starts, a folder for its profiles.
export LLVM_PROFILE_FILE="$NEOTEST_PROFILES/${1##*/}/%4m.profraw"
. "${0%/*}/timed.sh"
