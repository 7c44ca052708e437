"""Runs OpenRAM on the config file in its first argument. A second argument keeps the slow router."""

import sys
import time
from types import ModuleType
from typing import Any

# OpenRAM imports scikit-learn for delay models that need training data, which our process does not have.
for _name in ("sklearn", "sklearn.linear_model", "sklearn.neural_network"):
    sys.modules[_name] = ModuleType(_name)
    vars(sys.modules[_name]).update(dict.fromkeys(("Ridge", "LinearRegression", "MLPRegressor")))


def _report_routing() -> None:
    from openram import debug

    def info(level: int, message: str) -> None:
        if message.startswith("Routed "):
            print(message)

    debug.info = info


def _main() -> None:
    import openram

    openram.OPTS.top_process = "openram"
    openram.init_openram(config_file=sys.argv[1])
    openram.setup_bitcell()
    _report_routing()
    if len(sys.argv) == 2:
        import quick_router  # Only now, since it imports modules that read the technology.

        quick_router.install()
    macro: Any = openram.sram()
    macro.save()
    openram.end_openram()
    print(f"CPU seconds: {time.process_time():.1f}")


if __name__ == "__main__":
    _main()
