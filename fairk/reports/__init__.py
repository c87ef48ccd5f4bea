"""Results for people and files: summaries, CSV, pictures, the proof page and certificates."""
