"""Experiments that can be stopped and resumed. `fairk.study` runs each by name."""
