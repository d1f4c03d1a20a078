"""What every route shares: problem documents, limits, field types and paging."""
