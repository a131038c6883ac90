"""The clusters of the reduced data, against those of the full data."""

from experiments.planning.experiment import Experiment, Measure

PURITY = Measure("purity", "Purity")
NMI = Measure("nmi", "NMI")
ARI = Measure("ari", "ARI")

EXPERIMENT = Experiment(
    "Clusters (Figures 6 to 10)",
    measures=(
        Measure("label_nmi", "NMI with the true classes"),
        *(measure._replace(title=f"{measure.title} against k-modes") for measure in (NMI, ARI, PURITY)),
        Measure("largest_share", "Largest cluster's share", lower_is_better=True),
        Measure("cluster_seconds", "Seconds to cluster", lower_is_better=True, log=True, timed=True),
    ),
    about="Figures 6 to 10. How well clusters of the reduced data match those of the full data, and any true "
    "classes; and how much sooner they are found.",
    meanings={
        "exp.engine": "Whose k-modes to use. It is `cabin` for ours, or `kmodes` for that package.",
        "exp.kmeans_init": "How k-means starts, for methods that give real numbers. It is `k-means++` as in the "
        "paper, or `shared` for the rows that k-modes starts from.",
        "time_kmodes_package": "Whether to time the kmodes package too, for Figure 10. If unset, it is timed unless "
        "`method` is set.",
        "kmodes_package_seeds": "On how many of the seeds that package is timed, since it is slow.",
    },
    place=6,
    in_paper=True,
    is_seeded=True,
    has_k=True,
)
