"""Running tasks: in this process, on workers or on a cluster; with limits and checkpoints."""
