"""Past sessions from files: spreadsheets and the exports of observation tools."""
