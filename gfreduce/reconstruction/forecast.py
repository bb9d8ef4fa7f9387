"""Telling the user what a long reconstruction will take, before it starts."""

from gfreduce.runtime.progress import Progress

LEAST_SECONDS = 20.0
"""A shorter run is over before anyone would act on a forecast."""

_SECONDS_PER_TERM = 1e-6
_BYTES_PER_NUMBER, _BYTES_PER_SYMBOL = 8, 5


def give_forecast(progress: Progress, *, probes: int, seconds_each: float, terms: int, symbols: int) -> None:
    """`probes` are those for one prime. Integers of more than 14 digits take further primes."""
    seconds = probes * seconds_each + terms * _SECONDS_PER_TERM
    if seconds >= LEAST_SECONDS:
        size = terms * (_BYTES_PER_NUMBER + _BYTES_PER_SYMBOL * symbols)
        progress.notice(
            f"Forecast: about {_rounded(probes):,} probes and {_duration(seconds)} for each prime that the largest "
            f"numbers need, for up to {_rounded(terms):,} terms or {_rounded(size // 10**6 + 1):,} MB."
        )


def _rounded(number: int) -> int:
    return round(number, 2 - len(str(number)))


def _duration(seconds: float) -> str:
    """
    >>> _duration(50), _duration(500), _duration(50_000)
    ('50 seconds', '8 minutes', '14 hours')
    """
    if seconds < 120:
        return f"{seconds:.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:,.0f} hours"
