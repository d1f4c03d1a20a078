"""One module for each command. Each has a Typer named `cli`, and imports heavy code only when run."""
