"""Points in memory: the data set, its distances, its distinct sites and their fair radii."""
