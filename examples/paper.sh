#!/usr/bin/env bash
# The tables, worked values and figures of Martins, Suffak and de Guise.
# Files are written in the current folder. The figures need the `plot` extra.
set -euo pipefail

su3cg formula 1,1 s,s s,s --highest-weight --format table
su3cg formula p,q 2,0 --highest-weight --format table
su3cg formula p,q 2,0 --highest-weight --format latex -o sextet.tex

for state in '(1,1)111;1' '(3,3)342;2' '(3,3)342;3'; do
  su3cg weyl "$state" --perm 12 --format table
done
su3cg cg '(5,1)241;3/2' '(4,0)121;3/2' '(3,4)362;2' --via-weyl --format table
su3cg cg '(1,1)111;1' '(3,3)342;2' '(3,3)342;3' --rho 2 --via-weyl --format table

su3cg states 4,2 --plot weights.png -o weights.csv
su3cg scan 75,60:47,22 53,0:27,13 --spin 35 --plot scan.png -o scan.csv
for k in 15 33; do
  su3cg scan 75,60:47,22 53,0:27,13 --spin 35 --grade "$k" --plot "scan-k$k.png" -o "scan-k$k.csv"
done

# The figure with every tenth grade.
python -c '
import su3cg
grades = range(5, 46, 10)
scans = (su3cg.scan("75,60:47,22", "53,0:27,13", spin=35, grade=k) for k in grades)
su3cg.plot_scan((row for scan in scans for row in scan), "scan-some.png")'
