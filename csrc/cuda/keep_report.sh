#!/bin/sh
# Usage: keep_report.sh REPORT NVCC ARGUMENT...
# Compiles, and keeps what ptxas says of the kernels, so that the tests need not compile them again.
report=$1
shift
"$@" -Xptxas=-v 2>"$report"
status=$?
grep -v -e '^ptxas info' -e 'bytes stack frame' "$report" >&2
exit $status
