"""The released path of `Options`; the running of tasks is in `insideout.running`."""
