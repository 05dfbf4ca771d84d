"""The printed output of hazard programs, which is no table. Each module has `MARK` and `read`."""
