"""The models' formulas, written as slowly and plainly as possible. `v` is one draw of the parameters."""

import math

from scipy.integrate import quad

from inference.onsets import BEHAVIORS

POOLED = ("poisson", "nhpp", "exp", "exp2", "powerlaw", "marked")


def kernel(family, v, lag, behavior):
    if family == "exp":
        return v["alpha"] * v["beta"] * math.exp(-v["beta"] * lag)
    if family == "exp2":
        return sum(v[f"alpha{i}"] * v[f"beta{i}"] * math.exp(-v[f"beta{i}"] * lag) for i in (0, 1))
    if family == "powerlaw":
        return v["k"] * (v["c"] + lag) ** -v["p"]
    if family == "marked":
        size = sum(v[f"alpha_{behavior}_to_{target}"] for target in BEHAVIORS)
        return size * v["beta"] * math.exp(-v["beta"] * lag)
    return 0.0


def baseline(family, v, at):
    if family == "nhpp":
        return v["alpha"] * v["k"] * at ** (v["k"] - 1)
    return sum(v[f"mu_{behavior}"] for behavior in BEHAVIORS) if family == "marked" else v["mu"]


def intensity(family, v, history, at):
    """`history` is pairs of time and behaviour."""
    return baseline(family, v, at) + sum(kernel(family, v, at - time, behavior) for time, behavior in history)


def integral(family, v, history, start, end):
    return quad(lambda at: intensity(family, v, history, at), start, end, epsabs=1e-12, epsrel=1e-11)[0]


def compensators(family, v, session, carried=()):
    """At each onset, then at the end. `carried` is the history before the session's start."""
    history = list(zip(session.onsets, session.behaviors, strict=True))
    times, total, result = [0.0, *session.onsets, session.duration], 0.0, []
    for index in range(len(times) - 1):
        total += integral(family, v, [*carried, *history[:index]], times[index], times[index + 1])
        result.append(total)
    return result


def log_likelihood(family, v, session, carried=()):
    history = list(zip(session.onsets, session.behaviors, strict=True))
    at_onsets = sum(
        math.log(intensity(family, v, [*carried, *history[:index]], at or 0.125 / 60 * (family == "nhpp")))
        for index, (at, _) in enumerate(history)
    )
    return at_onsets - compensators(family, v, session, carried)[-1]


def as_exp2(v, baseline, branching):
    """One session of `personal`, once its effects are known."""
    shares = {"alpha0": branching * v["fast_share"], "alpha1": branching * (1 - v["fast_share"])}
    return {"mu": baseline, "beta0": v["beta0"], "beta1": v["beta1"], **shares}
