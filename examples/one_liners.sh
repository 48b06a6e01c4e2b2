#!/usr/bin/env bash
# One question each.
set -euo pipefail

# What do three quarks make?
su3cg decompose 3 3 3

# The isoscalar factor for Delta -> N pi, in de Swart's convention. Labels are Y,I.
su3cg reduced 8:1,1/2 8:0,1 10:1,3/2 --convention deswart

# The two ways to write a proton in quarks.
su3cg matrix 3 3 3 --irrep 8 --labels hypercharge --format table | grep '^|1,1/2,1/2>'

# A block for a shell-model code, in Elliott labels.
su3cg table 6,1 2,1 5,2:-9,5/2 --convention draayer --values float

# A U coefficient with all of its multiplicity indices.
su3cg recouple u 9,3 1,1 2,2 9,3 3,3 6,6 --convention draayer

# Forty correct digits at large labels.
su3cg reduced 75,60:47,22 53,0:27,13 75,43:45,35 --values float --digits 40

# Is this product right?
su3cg verify 2,1 8
