#!/bin/sh
# Prints the commit of the source tree. `git archive`, and so `meson dist`, fills in the next line.
# shellcheck disable=SC2016
archived='$Format:%H$'

root=$(dirname "$0")/../..
case $archived in
*Format*) ;;
*) printf '%.12s\n' "$archived" && exit ;;
esac
# A copy without history may lie inside some other repository.
if [ -e "$root/.git" ] &&
  git -C "$root" describe --always --dirty --abbrev=12 --exclude='*' 2>/dev/null; then
  exit
fi
echo unknown
