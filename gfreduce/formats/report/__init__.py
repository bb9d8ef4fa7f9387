"""The rules themselves, as a report and as replacement rules."""
