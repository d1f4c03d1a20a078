"""Admissions, transfers, discharges and mix-ups, with the observation and alerts that go along."""
