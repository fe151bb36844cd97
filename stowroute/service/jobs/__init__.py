"""Work that takes time: its queue, and the workers that do it."""
