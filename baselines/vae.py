"""A variational auto-encoder with a multinomial likelihood, trained in mini-batches from sparse rows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from baselines.method import Embedding, Method, Unavailable
from baselines.selection import used_columns

_MOST_EPOCHS = 2000


@dataclass
class VAE(Method):
    hidden: int = 256
    # None trains until the loss has converged.
    epochs: int | None = None
    batch_size: int = 128
    learning_rate: float = 2e-3
    # The weight of the KL term. At 1, most latent dimensions go unused on short rows.
    beta: float = 0.2
    # The loss has converged once so many epochs have together lowered it by less than this share.
    patience: int = 10
    tolerance: float = 1e-3

    label = "VAE"
    output = "reals"
    in_paper = True
    needs_non_negative = True

    def load(self) -> None:
        try:
            import torch
        except ImportError:
            raise Unavailable("torch is not installed: run `pip install torch`") from None
        # The first optimiser imports a further second's worth of modules.
        torch.optim.Adam([torch.zeros(1, requires_grad=True)])

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        import torch

        try:
            with torch.random.fork_rng(devices=[]):
                torch.manual_seed(self.seed)
                embedding = Embedding.of_reals(self._train(torch, used_columns(X)[0].astype(np.float32)))
        except RuntimeError as error:
            # torch reports a failed allocation as a RuntimeError.
            if "DefaultCPUAllocator" in str(error):
                raise MemoryError(str(error)) from error
            raise
        return replace(embedding, details={"epochs": len(self.losses), "converged": self._has_converged()})

    def _has_converged(self) -> bool:
        if len(self.losses) <= self.patience:
            return False
        before = min(self.losses[: -self.patience])
        return not min(self.losses[-self.patience :]) < before - self.tolerance * abs(before)

    def _is_done(self) -> bool:
        if self.epochs is not None:
            return len(self.losses) >= self.epochs
        return self._has_converged() or len(self.losses) >= _MOST_EPOCHS

    def _train(self, torch: Any, X: sp.csr_matrix) -> np.ndarray:
        nn = torch.nn
        (n_rows, n_columns) = X.shape
        inputs = nn.EmbeddingBag(n_columns, self.hidden, mode="sum", include_last_offset=True)
        nn.init.normal_(inputs.weight, std=0.1)
        encoder = nn.Sequential(nn.Tanh(), nn.Linear(self.hidden, 2 * self.dim))
        decoder = nn.Sequential(nn.Linear(self.dim, self.hidden), nn.Tanh(), nn.Linear(self.hidden, n_columns))
        parameters = nn.ModuleList([inputs, encoder, decoder]).parameters()
        optimiser = torch.optim.Adam(parameters, self.learning_rate, fused=True)

        def encode(batch: sp.csr_matrix) -> tuple[Any, Any, Any]:
            """The posterior's mean and log-variance, and the (row, column) of each value."""
            offsets = torch.tensor(batch.indptr).long()
            columns = torch.tensor(batch.indices).long()
            rows = torch.repeat_interleave(offsets.diff())
            weights = torch.tensor(batch.data).log1p()
            weights = weights / torch.zeros(batch.shape[0]).index_add(0, rows, weights**2).sqrt()[rows]
            mean, log_variance = encoder(inputs(columns, offsets, weights)).chunk(2, dim=1)
            return mean, log_variance, (rows, columns)

        self.losses: list[float] = []
        while not self._is_done():
            total = 0.0
            for chosen in torch.randperm(n_rows).split(self.batch_size):
                batch = X[chosen.numpy()]
                mean, log_variance, entries = encode(batch)
                code = mean + torch.randn_like(mean) * (log_variance / 2).exp()
                likelihood = (decoder(code).log_softmax(dim=1)[entries] * torch.tensor(batch.data)).sum()
                divergence = (mean**2 + log_variance.exp() - log_variance - 1).sum() / 2
                loss = self.beta * divergence - likelihood
                optimiser.zero_grad()
                (loss / len(chosen)).backward()
                optimiser.step()
                total += loss.item()
            self.losses.append(total / n_rows)
        with torch.no_grad():
            return torch.cat([encode(X[start : start + 1024])[0] for start in range(0, n_rows, 1024)]).numpy()
