"""Methods as their configuration files describe them."""

from omegaconf import OmegaConf

from experiments.planning.cells import build_method
from experiments.support.paths import CONF

DIM = 10


def make(name, dim=DIM, seed=0, **options):
    config = OmegaConf.to_container(OmegaConf.load(CONF / "method" / f"{name}.yaml"))
    assert config["name"] == name
    method = build_method({**config, **options}, dim, seed)
    method.dim = max(dim, method.min_dim)
    method.load()
    return method
