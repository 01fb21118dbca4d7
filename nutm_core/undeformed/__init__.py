"""q at early and moderate times, from the Riemann–Hilbert problem on the undeformed real line.

Lenses need a rational fit of r, and a contour for each small tile. Both are dear for data that is
far from the wall, wide or strong. Here r is only sampled, and one solve serves all x at a time t:

1. `survey` finds where the waves of each wavenumber start.
2. `layout` keeps the wavenumbers that can reach the points asked for, and chooses a grid.
3. `jump` gives the jump on that grid, without the poles.
4. `rhp.uniform` solves the problem at the largest x.
5. `transport` carries that solution to the other x along the Lax pair.
6. `slices` puts the solitons back, and has a witness judge the result.
"""
