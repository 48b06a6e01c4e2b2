#!/usr/bin/env bash
# Piping CSV onward. Files are written in the current folder.
set -euo pipefail

# The three largest terms of a scan.
su3cg scan 20,10:15,11/2 8,0:4,2 --spin 13/2 --values float | sed 1d | sort -t, -k14,14gr | sed -n 1,3p

# Each copy of the highest multiplet has norm one.
su3cg table 4,4 4,4 4,4:hw --values float |
  awk -F, 'NR > 1 { norm[$7] += $14 ^ 2 } END { for (rho in norm) printf "rho %d: %.12f\n", rho, norm[rho] }' | sort

# Exact values into Python.
su3cg table 8 8 1 | python -c '
import csv, sys, su3cg
print("sum of squares:", sum(su3cg.Exact(row["exact"]) ** 2 for row in csv.DictReader(sys.stdin)))'

# A compressed library from a list of jobs, and one with a file for each product.
printf '%s\n' "8 8" "2,1 x 10bar" "(1, 1) x (1, 1) -> 27" | su3cg batch | gzip > library.csv.gz
su3cg batch --up-to 1 --output-dir library
