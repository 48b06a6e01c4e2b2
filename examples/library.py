"""su3cg from Python: exact values, tables, matrices and formulas."""

import numpy as np

import su3cg

# How the Delta's isospin multiplet is shared among baryon-meson channels.
delta = su3cg.Multiplet("10:1,3/2", labels="hypercharge")
for row in su3cg.table(8, 8, delta, convention="deswart"):
    print(row.a.text("hypercharge"), row.b.text("hypercharge"), row.value, row.value.square)

# The paper's scan: 1,484 values whose squares sum to exactly one.
scan = list(su3cg.scan("75,60:47,22", "53,0:27,13", spin=35))
print(len(scan), "values, sum of squares", sum(row.value.square for row in scan))

# The projector onto the colour singlets of four gluons.
singlets = su3cg.matrix(8, 8, 8, 8, irrep=1).to_numpy()
print(singlets.shape[1], "singlets, orthonormal:", np.allclose(singlets.T @ singlets, np.eye(8)))

# A whole recoupling matrix, exactly.
print(su3cg.recouple.u(3, "3bar", 3, "*", "*", 3))

# Plain arrays: the Casimir operator of the octet is f_acd f_bcd, and an F symbol of TensorKit.
f, d = su3cg.tensors.structure_constants()
print(np.einsum("acd,bcd->ab", f, f).diagonal().round(12))
print(su3cg.tensors.u(8, 8, 8, 8, 8, 27, convention="sunrep", order="sunrep")[:, :, 0, 0])

# Closed forms are SymPy expressions.
for formula in su3cg.formula("p,q", 3, "p+1,q"):
    print(formula.b, formula.value.subs({"p": 2, "q": 0}))
