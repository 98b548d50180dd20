"""Reductions that shrink a linear program, and the stack that undoes them."""
