"""Test that methods keep the contract of ``baselines.method.Method``."""

import argparse
import sys
from pathlib import Path
from typing import Any

from experiments.planning.settings import MethodSettings
from experiments.support.messages import UserError, err, out
from experiments.support.paths import make_importable


def _class_of(settings: MethodSettings) -> Any:
    from experiments.planning.methods import method_class

    try:
        return method_class(settings)
    except (AttributeError, TypeError, ValueError) as error:
        raise UserError(f"its _target_ {settings.target} is not a method's class ({error}).") from None


def main() -> int:
    parser = argparse.ArgumentParser(prog="cabin-experiments check", description=__doc__)
    parser.add_argument("methods", nargs="+", metavar="METHOD")
    parser.add_argument("--config-dir", type=Path, help="a folder that holds method/METHOD.yaml")
    arguments = parser.parse_args()
    make_importable(Path.cwd())
    # Imported late, so that a slip is reported without waiting for the scientific libraries.
    from baselines.contract import BrokenContract, check_method
    from baselines.method import Skip
    from experiments.planning.request import method_config

    code = 0
    for name in arguments.methods:
        try:
            settings = method_config(name, [arguments.config_dir] if arguments.config_dir else [])
            check_method(_class_of(settings), **settings.options)
            out.print(f"{name} keeps the contract.")
        except (UserError, ImportError, Skip) as error:
            err.print(f"{name} could not be checked: {error}")
            code = 2
        except BrokenContract as error:
            err.print(f"{name} breaks the contract: {error}")
            code = max(code, 1)
    return code


if __name__ == "__main__":
    sys.exit(main())
