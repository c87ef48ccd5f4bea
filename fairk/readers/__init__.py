"""From files, arrays and data frames to a checked `Dataset`. `loading.load` is the way in."""
