"""Small polyhedra in exact arithmetic: projections, vertices and rounding cuts."""
