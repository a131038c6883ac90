class UserError(Exception):
    """A problem that the user can mend. It is shown as its message alone, with no traceback."""
