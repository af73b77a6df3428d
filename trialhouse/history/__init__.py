"""What each run read and found, kept beside the study so that it outlives the warehouse."""
