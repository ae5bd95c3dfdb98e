#!/bin/sh
# Usage: keep_output.sh FOLDER NVCC ARGUMENT...
# Compiles one source, and keeps its PTX and ptxas's report below FOLDER. The tests then check the
# very code that was built, and need not compile it again.
for argument in "$@"; do
  case $argument in *.cu) kept=$1/$(basename "$argument" .cu) ;; esac
done
shift
rm -rf "$kept"
mkdir -p "$kept"
# With --threads, nvcc fails if the path of its temporary folder has a space in it.
TMPDIR=. "$@" --keep --keep-dir "$kept" -Xptxas=-v 2>"$kept/ptxas.txt"
status=$?
grep -v -e '^ptxas info' -e 'bytes stack frame' "$kept/ptxas.txt" >&2
find "$kept" -type f ! -name '*.ptx' ! -name ptxas.txt -exec rm {} +
exit $status
