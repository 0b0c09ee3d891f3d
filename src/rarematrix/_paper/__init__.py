"""Tables, fits, figures and verdicts. Reads results, never samples."""
