"""Figures 11 and 12 and Table 4: a method's whole distance matrix, and how long it takes."""

from statistics import median

from experiments.measures.accuracy import sampled_truth
from experiments.measures.context import Context, Outcome
from experiments.measures.thumbnail import thumbnail


def measure(context: Context) -> Outcome:
    truth = sampled_truth(context)
    method = context.estimator(truth.X)
    embedding, reducing = context.timed(lambda: method.embed(truth.X), repeats=5)
    estimates, comparing = context.timed(lambda: method.distances(embedding), repeats=5)
    measures = {
        "seconds": median(reducing),
        **truth.score(estimates),
        "seconds_per_entry": median(comparing) / estimates.size,
        "bits_per_row": embedding.bits_per_row,
        "n_rows": len(estimates),
        **embedding.details,
    }
    return Outcome(measures, {"thumbnail": thumbnail(estimates, truth, context.settings.n_shown)})
