"""Times and shares as the plain pages of the report write them."""


def span(minutes: float) -> str:
    """In seconds, minutes, hours or days, to at most one decimal."""
    sizes = ((2880, 1440, "day"), (60, 60, "hour"), (1, 1, "minute"))
    size, unit = next(((size, unit) for least, size, unit in sizes if minutes >= least), (1 / 60, "second"))
    amount = minutes / size
    number = f"{amount:,.0f}" if amount >= 10 else f"{round(amount, 1):g}"
    return f"{number} {unit}" if number == "1" else f"{number} {unit}s"


def share(value: float) -> str:
    """Something that happened is never rounded to never, nor something that failed to always."""
    if 0 < value < 0.001:
        return "under 0.1%"
    if 0.999 < value < 1:
        return "over 99.9%"
    return f"{value:.1%}" if 0 < value < 0.01 or 0.99 < value < 1 else f"{value:.0%}"


def every(per_hour: float) -> str:
    return f"once in {span(60 / per_hour)}"
