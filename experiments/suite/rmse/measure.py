"""Figure 3: the error of estimated distances over all pairs of a sample."""

from experiments.measures.accuracy import sampled_truth
from experiments.measures.context import Context, Outcome


def measure(context: Context) -> Outcome:
    truth = sampled_truth(context)
    method = context.estimator(truth.X)
    embedding, (seconds,) = context.timed(lambda: method.embed(truth.X))
    estimates = method.distances(embedding)
    scores = truth.score(estimates)
    context.score(estimates, truth.exact)
    sizes = {"bits_per_row": embedding.bits_per_row, "model_bytes": embedding.model_bytes}
    return Outcome({"seconds": seconds, **scores, **sizes, "n_rows": truth.X.shape[0], **embedding.details})
