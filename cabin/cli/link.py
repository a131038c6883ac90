"""`cabin link`."""

from argparse import Namespace

from cabin.cli.formatting import Names
from cabin.cli.inputs import load
from cabin.cli.output import destination
from cabin.clustering.linkage.earlier import EarlierGroups
from cabin.clustering.linkage.groups import link
from cabin.clustering.linkage.tree import newick
from cabin.data.calls import count_missing, warn_of_missing


def run(arguments: Namespace) -> None:
    earlier = EarlierGroups(arguments.previous, arguments.thresholds) if arguments.previous else None
    data = load(arguments)[0].rows
    # In a table of allele numbers, the groups depend too much on it for a default.
    if arguments.skip_missing is None and data.reading.profile and (n_missing := count_missing(data)):
        raise ValueError(
            f"{arguments.file} has failed calls ({n_missing:,}). Say --skip-missing to compare only the loci that both "
            "rows have, as typing tools do, or --no-skip-missing to count a failed call as a difference."
        )
    warn_of_missing(data, arguments.skip_missing)
    links = link(data, arguments.thresholds, arguments.skip_missing, earlier, with_tree=bool(arguments.tree))
    columns = [Names(names) for names in (data.row_names, *links.names)]
    with destination(arguments.output) as file:
        file.write(b"\t".join([b"row", *(b"%d" % threshold for threshold in arguments.thresholds)]) + b"\n")
        file.writelines(b"\t".join(names[row] for names in columns) + b"\n" for row in range(len(data)))
        if links.tree is not None:
            with destination(arguments.tree) as tree:
                tree.write(newick(links.tree, data.row_names).encode(errors="backslashreplace"))
