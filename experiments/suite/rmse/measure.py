"""Figure 3: the error of estimated distances over all pairs of a sample."""

from experiments.measures.accuracy import relative_estimates, relative_recall, sampled_truth
from experiments.measures.context import Context, Outcome


def measure(context: Context) -> Outcome:
    truth = sampled_truth(context)
    method = context.estimator(truth.X)
    embedding, (seconds,) = context.timed(lambda: method.embed(truth.X))
    estimates = method.distances(embedding)
    scores = truth.score(estimates) | relative_recall(context, truth, relative_estimates(method, estimates, truth.X))
    context.score(estimates, truth.exact)
    sizes = {"bits_per_row": embedding.bits_per_row, "model_bytes": embedding.model_bytes}
    return Outcome({"seconds": seconds, **scores, **sizes, "n_rows": truth.X.shape[0], **embedding.details})
