"""The WebSocket that pushes a ward's alerts and forecasts."""
