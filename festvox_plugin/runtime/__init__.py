"""What every stage runs on: the cache, safe writes, workers and memory."""
