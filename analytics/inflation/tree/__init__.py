"""Finding which series of an agency's table hold which, from codes, order and sums.

`evidence` tests whether some series add up to another. `nesting` proposes groups from codes,
`order` from the list, and `sums` from the figures alone. `finding` takes the fullest tree.
"""
