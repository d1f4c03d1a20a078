"""From stored draws to the engine that serves them."""

from inference.families import FAMILIES
from inference.families.nhpp import as_nhpp
from inference.online.contextual import ContextualEngine
from inference.online.engine import STANDARD_HORIZONS, Engine
from inference.online.hawkes import HawkesEngine
from inference.online.marked import MarkedEngine
from inference.online.memoryless import MemorylessEngine
from inference.online.paths import PATHS
from inference.online.personal import PersonalEngine
from inference.posterior import Posterior, validate


def build_engine(posterior: Posterior) -> Engine:
    """Raises InvalidPosterior for draws that cannot be served. May compile, so keep it off an event loop."""
    validate(posterior)
    engine = _engine(posterior)
    # Load the compiled code and fill the horizons' tables now, so that no onset waits for them.
    engine.forecast(engine.start(engine.first_memory(""), ""), 0.0, STANDARD_HORIZONS)
    return engine


def _engine(posterior: Posterior) -> Engine:
    family = FAMILIES[posterior.family]
    if family.uses_context:
        return ContextualEngine(posterior)
    if family.learns_patients:
        return PersonalEngine(posterior)
    draws = posterior.thinned(PATHS).draws
    if family.by_behavior:
        return MarkedEngine(draws, family)
    return HawkesEngine(family, draws) if family.kernel else MemorylessEngine(as_nhpp(draws, family))
