"""How well a model does on this unit's own sessions, and how often it would interrupt staff."""
