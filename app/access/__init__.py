"""Who may do what: accounts, tokens, logins and roles."""
