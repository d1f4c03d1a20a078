"""One time for every process, which a step of a machine's clock does not move."""
