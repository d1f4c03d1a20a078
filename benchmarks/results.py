"""One line for each measured ratio."""


def show(measure: str, ours: str, beside: str, ratio: str, target: str, met: bool) -> None:
    print(f"{'met ' if met else 'MISS'} | {measure} | {ours} | {beside} | {ratio} | {target}", flush=True)
