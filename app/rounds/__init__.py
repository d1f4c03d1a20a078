"""What the recorded data tells the ward round, the shift handover and the nurse manager."""
