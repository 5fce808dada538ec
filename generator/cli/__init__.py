"""Arguments and printing. Heavy imports wait inside the commands, so `--help` is fast."""
