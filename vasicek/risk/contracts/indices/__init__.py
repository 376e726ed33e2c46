"""What a floating rate was fixed at, and what a curve projects for it."""
