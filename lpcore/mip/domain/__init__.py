"""The bounds at a node: propagation, probing, dual proofs and conflicts."""
