"""The machinery behind `pagd reproduce`. The mathematics never imports it."""

FOLDER_VARIABLE = "PAGD_FIGURES"  # tells a chapter's kernel where to export its figures


class ReproduceError(Exception):
    """A failure that the command line reports as a message, without a traceback."""
