"""What a long job needs from the machine: files, checkpoints, workers and progress."""
