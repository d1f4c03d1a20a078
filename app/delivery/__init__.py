"""The one outbox through which webhooks, channels and phones are told of alerts."""
