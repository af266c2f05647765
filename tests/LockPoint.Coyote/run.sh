#!/usr/bin/env bash
# Explores the lock manager's interleavings with Coyote, then shows that the same search finds planted faults.
# Usage: run.sh [schedules for each scenario and strategy]
set -euo pipefail
cd "$(dirname "$0")"
export COYOTE_CLI_TELEMETRY_OPTOUT=1 DOTNET_ROLL_FORWARD=Major
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

dotnet tool restore >/dev/null
dotnet build --verbosity quiet --nologo
built=bin/Debug/net8.0

rewritten() {
  cp -r "$built" "$work/$1"
  dotnet "$built/LockPoint.Coyote.dll" plant "$1" "$work/$1/LockPoint.dll"
  echo '{ "AssembliesPath": ".", "Assemblies": ["LockPoint.dll", "LockPoint.Coyote.dll"] }' >"$work/$1/rewrite.json"
  dotnet coyote rewrite "$work/$1/rewrite.json" >"$work/$1.log" || { cat "$work/$1.log"; exit 1; }
}

# Each search runs one thread at a time, so two can go side by side.
rewritten sound
dotnet "$work/sound/LockPoint.Coyote.dll" explore "${1:-100}" &
exploring=$!
for fault in $(dotnet "$built/LockPoint.Coyote.dll" faults); do
  rewritten $fault
  dotnet "$work/$fault/LockPoint.Coyote.dll" find $fault
done
wait $exploring
