"""A workbench for stochastic scheduling on unrelated machines. docs/python.md describes the API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stochsched.api.bounds import lower_bound as lower_bound
    from stochsched.api.compare import compare as compare
    from stochsched.api.evaluate import evaluate as evaluate
    from stochsched.api.evaluate import policy as policy
    from stochsched.api.generate import generate as generate
    from stochsched.api.optimum import optimum as optimum
    from stochsched.api.read import read as read
    from stochsched.api.simulate import simulate as simulate
    from stochsched.bounds.custom import custom_bound as custom_bound
    from stochsched.errors import InputError as InputError
    from stochsched.errors import PolicyError as PolicyError
    from stochsched.errors import StochschedError as StochschedError
    from stochsched.evaluation.closed_form import expected_cost as expected_cost
    from stochsched.jobs.dispatching.dispatcher import Dispatcher as Dispatcher
    from stochsched.jobs.solving.api import solve as solve
    from stochsched.jobs.solving.backtest import backtest as backtest
    from stochsched.jobs.solving.result import Result as Result
    from stochsched.locations import SNAKEFILE as SNAKEFILE
    from stochsched.model.instance import Instance as Instance
    from stochsched.policies.kinds.adaptive import adaptive_policy as adaptive_policy
    from stochsched.policies.kinds.online import online_policy as online_policy
    from stochsched.policies.kinds.static import static_policy as static_policy

# Loaded on first use, so that a workflow job neither loads nor depends on what it does not use.
_PUBLIC = {
    "Dispatcher": "stochsched.jobs.dispatching.dispatcher",
    "InputError": "stochsched.errors",
    "Instance": "stochsched.model.instance",
    "PolicyError": "stochsched.errors",
    "Result": "stochsched.jobs.solving.result",
    "SNAKEFILE": "stochsched.locations",
    "StochschedError": "stochsched.errors",
    "__version__": "stochsched.version",
    "adaptive_policy": "stochsched.policies.kinds.adaptive",
    "backtest": "stochsched.jobs.solving.backtest",
    "compare": "stochsched.api.compare",
    "custom_bound": "stochsched.bounds.custom",
    "evaluate": "stochsched.api.evaluate",
    "expected_cost": "stochsched.evaluation.closed_form",
    "generate": "stochsched.api.generate",
    "lower_bound": "stochsched.api.bounds",
    "online_policy": "stochsched.policies.kinds.online",
    "optimum": "stochsched.api.optimum",
    "policy": "stochsched.api.evaluate",
    "read": "stochsched.api.read",
    "simulate": "stochsched.api.simulate",
    "solve": "stochsched.jobs.solving.api",
    "static_policy": "stochsched.policies.kinds.static",
}
__all__ = list(_PUBLIC)


def __getattr__(name: str) -> Any:
    """Import a public name on first use."""
    if name not in _PUBLIC:
        raise AttributeError(f"module 'stochsched' has no attribute '{name}'")
    return getattr(import_module(_PUBLIC[name]), name)


def __dir__() -> list[str]:
    return __all__
