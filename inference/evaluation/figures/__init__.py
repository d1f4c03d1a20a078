"""The report's figures. Each function returns a Matplotlib figure and draws no user's text."""
