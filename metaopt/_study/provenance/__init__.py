"""What a run depends on: where its code comes from, and a hash of that code and its data."""
