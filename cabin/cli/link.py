"""`cabin link`."""

from argparse import Namespace

import numpy as np

from cabin.cli.formatting import Named, Names
from cabin.cli.inputs import load
from cabin.cli.output import destination, is_stream
from cabin.cli.tables import table_for
from cabin.clustering.linkage.earlier import EarlierGroups
from cabin.clustering.linkage.groups import Linkage
from cabin.support.messages import printable


def run(arguments: Namespace) -> None:
    earlier = EarlierGroups(arguments.previous, arguments.thresholds) if arguments.previous else None
    data = load(arguments)[0].rows
    table = table_for(arguments.output, ["row", *map(str, arguments.thresholds)], len(data))
    links = Linkage(data, arguments.skip_missing).links(arguments.thresholds, earlier, with_tree=bool(arguments.tree))
    rows = np.arange(len(data))
    block = [Named(Names(names, len(data)), rows) for names in (data.row_names, *links.names)]
    if links.tree is None:
        table.write([block])
        return
    # The tree is put in place only once the table is, so that a failure leaves both as they were.
    with destination(arguments.tree) as file:
        file.write(
            (printable(links.tree) if is_stream(arguments.tree) else links.tree).encode(errors="backslashreplace")
        )
        table.write([block])
