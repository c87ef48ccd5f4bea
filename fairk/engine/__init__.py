"""The fast engine behind `fairk solve`. It is tested against `reference`."""
