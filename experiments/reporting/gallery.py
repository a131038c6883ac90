"""The report's figures and their tables, by section."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from experiments.figures import present
from experiments.figures.exhibit import Exhibit, exhibits_of
from experiments.planning.experiment import experiment_named
from experiments.records.runs import Run
from experiments.reporting.claims.table1 import table_1
from experiments.reporting.document import Block, Section
from experiments.reporting.reading import Selection, cells_of, of_real_data
from experiments.support.paths import folder_name


class Gallery(NamedTuple):
    search: list[Section]
    main: list[Section]
    other_settings: list[Section]
    appendix: list[Section]

    @property
    def exhibits(self) -> list[Exhibit]:
        sections = [*self.search, *self.main, *self.other_settings, *self.appendix]
        return [block for section in sections for block in section.blocks if isinstance(block, Exhibit)]


def _reported(exhibits: Sequence[Exhibit], suffix: str = "", subject: str = "") -> list[Exhibit]:
    """``suffix`` is added to their names, and ``subject`` to the subjects of those that have one."""
    return [
        replace(exhibit, name=folder_name(exhibit.name + suffix), subject=exhibit.subject and exhibit.subject + subject)
        for exhibit in exhibits
        if not exhibit.is_extra
    ]


def _appendix(runs: list[Run]) -> Iterator[Section]:
    generated = [run.of_data(generated=True) for run in runs if run.frame["stand_in"].nunique() > 1]
    if not generated:
        return
    blocks: list[Block] = [
        "Generated data is weak evidence of accuracy, so only its time and memory are shown here. "
        "Each run's own folder has the rest.",
        Exhibit.of_table("table1_stand_ins", table_1(cells_of(generated)), "the stand-ins"),
    ]
    for run in generated:
        if experiment_named(run.experiment).times_stand_ins:
            blocks += _reported(present(run.experiment, "timed_exhibits", run), "_stand_ins", ", on stand-ins")
    yield Section("appendix", "Appendix: stand-ins", blocks)


def _other_settings(others: list[Run]) -> Iterator[Section]:
    """Drawn apart, and not judged."""
    for number, run in enumerate(others, 1):
        exhibits = _reported(exhibits_of(of_real_data(run)), f"-{run.settings}")
        yield Section(f"settings{number}", f"Other settings of {run.experiment}: {run.settings}", list(exhibits))


def _section(anchor: str, title: str, exhibits: list[Exhibit]) -> list[Section]:
    """There is none if it would be empty."""
    return [Section(anchor, title, list(exhibits))] if exhibits else []


def gallery_of(runs: Selection) -> Gallery:
    papers: list[Exhibit] = [Exhibit.of_table("table1", table_1(runs.main_cells), "the datasets")]
    search: list[Exhibit] = []
    ours: list[Exhibit] = []
    for run in runs.main.values():
        for exhibit in _reported(exhibits_of(run)):
            if exhibit.name == "search":
                search.append(exhibit)
            elif not experiment_named(run.experiment).in_paper or exhibit.name.endswith("classes"):
                ours.append(exhibit)
            else:
                papers.append(exhibit)
    ours.sort(key=lambda exhibit: exhibit.name.endswith("classes"))
    return Gallery(
        search=_section("search_at_scale", "Search at scale", search),
        main=[*_section("figures", "The paper's figures", papers), *_section("ours", "Beyond the paper", ours)],
        other_settings=list(_other_settings(runs.other_settings)),
        appendix=list(_appendix(runs.whole)),
    )
