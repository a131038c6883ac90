"""Methods as their configuration files describe them."""

from experiments.planning.methods import build_method
from experiments.planning.request import method_config

DIM = 10


def make(name, dim=DIM, seed=0, **options):
    config = method_config(name)
    assert config.name == name
    method = build_method(config.changed(**options), dim, seed)
    method.dim = max(dim, method.min_dim)
    method.load()
    return method
