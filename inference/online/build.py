"""From stored draws to the engine that serves them."""

import numpy as np

from inference.families import FAMILIES
from inference.families.nhpp import as_nhpp
from inference.online.engine import Engine
from inference.online.hawkes import HawkesEngine
from inference.online.memoryless import MemorylessEngine
from inference.online.paths import PATHS
from inference.posterior import Posterior, validate


def build_engine(posterior: Posterior) -> Engine:
    """Raises InvalidPosterior for draws that cannot be served. May compile, so keep it off an event loop."""
    validate(posterior)
    engine = _engine(posterior.thinned(PATHS))
    # Load the compiled simulation now, so that no onset waits for it.
    engine.count_paths(engine.start(engine.first_memory(""), ""), 0.0, [0.0], seed=0)
    return engine


def _engine(posterior: Posterior) -> Engine:
    draws = {name: np.array(values, np.float64) for name, values in posterior.draws.items()}
    kernel = FAMILIES[posterior.family].kernel
    if kernel:
        return HawkesEngine(draws["mu"], kernel(draws))
    return MemorylessEngine(as_nhpp(draws))
