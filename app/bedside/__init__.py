"""What a recording tablet is told every few seconds."""
