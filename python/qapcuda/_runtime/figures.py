"""How costs, gaps and bounds are written."""


def format_cost(cost: float) -> str:
    return str(cost) if isinstance(cost, int) else f"{cost:.12g}"


def gap_percent(cost: float, reference: float | None) -> float | None:
    """How far `cost` lies above `reference`; None where that has no meaning."""
    if reference is None or (reference == 0 and cost != 0):
        return None
    return 100 * (cost - reference) / abs(reference) if reference else 0.0


def describe_bound(cost: float, bound: float) -> str:
    share = abs(gap_percent(bound, cost) or 0)
    return f"bound {format_cost(bound)}" + (f", {share:.3g}% away from the cost" if share else "")
