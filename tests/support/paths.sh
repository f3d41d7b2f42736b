# shellcheck shell=bash
# Finds the source tree and the build, and puts the tools and the sample generator on PATH.
ROOT=$(cd "${BASH_SOURCE[0]%/*}/../.." && pwd)
export ROOT SHARED=$ROOT/../shared GZS_BUILD=${GZS_BUILD:-$ROOT/build}
export PATH=$GZS_BUILD/bin:$GZS_BUILD/tests/support:$PATH JOBS=${JOBS:-$(getconf _NPROCESSORS_ONLN)}

# A sanitizer's report must not pass for the status 1 that a test of bad input expects.
export ASAN_OPTIONS=${ASAN_OPTIONS-exitcode=99} TSAN_OPTIONS=${TSAN_OPTIONS-exitcode=99:halt_on_error=1}
export UBSAN_OPTIONS=${UBSAN_OPTIONS-exitcode=99:print_stacktrace=1}
