"""What a run is given, what it holds while under way, and what it leaves for the next."""
