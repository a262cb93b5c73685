"""Which extensions depend on something, for studies that cannot then go on as usual."""

from traitcomm._model.model import Model
from traitcomm._model.schedule import Schedule
from traitcomm._solve.engine import Engine
from traitcomm._solve.stepping import snapshot


def extensions_using(model: Model, schedule: Schedule, *names: str) -> list[str]:
    """Those that read or modify any of these, in the model's starting state."""
    if not model.extensions:
        return []
    engine = Engine(model, schedule)
    snapshot(engine, ())
    return [name for name, used in engine.extender.used.items() if not used.isdisjoint(names)]
