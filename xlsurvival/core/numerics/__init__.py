"""What every method computes with: the one quadrature, the one search for a life, and named tolerances."""
