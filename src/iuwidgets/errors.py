"""What the user can put right, and what they should know."""


class InputError(ValueError):
    """A file or argument cannot be used. The message names the cause and the remedy.

    Examples
    --------
    >>> try:
    ...     iu.generate(iu.true_rate("peak"), periods=0)
    ... except iu.InputError as error:
    ...     print(error)
    periods must be at least 1, not 0.
    """


class DataWarning(UserWarning):
    """The data can be used, but something about them changes how to read the answer.

    Examples
    --------
    A script that nobody watches can stop at the first one:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", iu.DataWarning)
    ...     data = iu.read_arrivals(iu.sample_csv())
    """
