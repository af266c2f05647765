#!/usr/bin/env bash
# Measures `lockpoint check` on generated histories, and prints the table in docs/history.md.
# Needs GNU time. Each figure is the median of three runs of the whole process.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
dotnet build "$(dirname "$0")/../../src/LockPoint.Tool" -c Release --artifacts-path "$work/build" -o "$work/tool" >&2

generate() {
  awk -v shape="$1" -v n="$2" '
    function op(kind, t, item) { printf "%s%d(x%d)\n", kind, t, item }
    function event(kind, t, rest) { printf "{\"event\":\"%s\",\"tx\":%d%s}\n", kind, t, rest }
    BEGIN {
      srand(1)
      if (shape == "transfers") for (t = 1; t <= n / 4; t++) {
        for (i = 0; i < 2; i++) { x = int(rand() * 1024); op("r", t, x); op("w", t, x) }
        print "c" t
      }
      if (shape == "one-item") for (t = 1; t <= n / 2; t++) { op("r", t, 0); op("w", t, 0); print "c" t }
      if (shape == "one-item-cyclic") for (t = 0; t < n; t++) op(t < n / 2 ? "r" : "w", t % (n / 2), 0)
      if (shape == "ring") for (t = 0; t < n; t++) op(t < n / 2 ? "w" : "r", (t < n / 2 ? t : t + 1) % (n / 2), t % (n / 2))
      if (shape == "versions") for (t = n / 2; t > 0; t--) printf "r%d(x0@%d)\nw%d(x0@%d)\nc%d\n", t, t - 1, t, t, t
      if (shape == "recording") {
        print "{\"format\":\"lockpoint-history\",\"version\":1}"
        for (t = 1; t <= n / 5; t++) {
          x = ",\"resource\":\"x" int(rand() * 1024) "\""
          event("grant", t, x ",\"mode\":\"X\""); event("read", t, x); event("write", t, x); event("commit", t, ""); event("release", t, x)
        }
      }
    }'
}

median() { cut -d' ' -f"$1" "$work/runs" | sort -n | sed -n 2p; }

echo '| Shape | Size | CPU, s | Peak memory, MB |'
echo '|---|--:|--:|--:|'
for shape in transfers one-item one-item-cyclic ring versions recording; do
  for size in 100000 1000000; do
    generate "$shape" "$size" >"$work/input"
    for _ in 1 2 3; do
      /usr/bin/time -q -f '%U %S %M' -o "$work/time" dotnet "$work/tool/LockPoint.Tool.dll" check "$work/input" >/dev/null || [ $? = 1 ]
      awk '{ printf "%.1f %d\n", $1 + $2, $3 / 1000 }' "$work/time"
    done >"$work/runs"
    echo "| $shape | $size | $(median 1) | $(median 2) |"
  done
done
