"""A table and a figure of some methods on some datasets, at one size."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
from matplotlib.figure import Figure

from experiments.comparing.selection import at_size, chosen, comparable, in_focus, measure_named, on_equal_terms
from experiments.comparing.standings import Standings
from experiments.figures.cell_tables import failure_mark, limits_note, whole
from experiments.figures.exhibit import FigureExhibit
from experiments.figures.lines import SEEDS_NOTE, line_style, measured, set_title
from experiments.figures.naming import by_dataset, method_label, stale_note
from experiments.figures.plain import in_variant_order, title_of
from experiments.figures.tables import Table, number
from experiments.figures.theme import PAGE_WIDTH, new_figure, plain_log_axis, wrapped
from experiments.planning.experiment import Measure
from experiments.support.files import csv_bytes
from experiments.support.messages import UserError, listed

_NAME = "compare"
_MOST_ACROSS = 4


def _with_interval(mean: float, high: float) -> str:
    text = number(mean)
    if not high > mean:
        return text
    decimals = len(text.partition(".")[2])
    # An interval that would be rounded to nothing gets one more digit, and is rounded up.
    decimals = min(max(decimals, -math.floor(math.log10(high - mean))), decimals + 1)
    return f"{mean:,.{decimals}f} ± {max(high - mean, 10.0**-decimals):,.{decimals}f}"


@dataclass(frozen=True)
class Comparison:
    rows: pd.DataFrame
    measure: Measure

    @classmethod
    def of(
        cls,
        table: pd.DataFrame,
        measure: str | None = None,
        dim: int | None = None,
        k: int | None = None,
        highlight: Sequence[str] = (),
        methods: Sequence[str] = (),
        datasets: Sequence[str] = (),
        better: str | None = None,
    ) -> "Comparison":
        rows = at_size(chosen(comparable(table), methods, datasets, highlight), dim)
        found, has_direction = measure_named(rows, measure, better)
        if not has_direction:
            raise UserError(f"Say which values of {found.column} are better, with better=lower, higher or zero.")
        rows = on_equal_terms(rows, found, k)
        # A method that ran, but before the measure was added, has not failed.
        is_unscored = (rows["status"] == "ok") & rows[found.column].isna()
        is_absent = (is_unscored | (rows["status"] == "skipped")).groupby(rows["method"]).transform("all")
        is_kept = rows["highlighted"] | bool(methods) | ~is_absent
        scored = measured(rows, found.column)
        if scored.empty:
            raise UserError(f"None of these results has a value of {found.column}.")
        return cls(rows[is_kept & rows["dataset"].isin(scored["dataset"])], found)

    @cached_property
    def _summary(self) -> pd.DataFrame:
        return Standings(self.rows, self.measure).summary

    @cached_property
    def _standings(self) -> Standings:
        """A method that failed on some seeds is left out there, since the others may be its lucky ones."""
        rows = self.rows
        is_whole = (rows["status"] == "ok").groupby([rows["method"], rows["dataset"]]).transform("all")
        # A large error varies much more than a small one, which would hide even a tenfold gap between them.
        return Standings(rows[is_whole], self.measure, by_ratio=self.measure.log)

    @cached_property
    def _ranked(self) -> Standings:
        """These are on the datasets that the highlighted methods have a value on."""
        rows = measured(self._standings.rows, self.measure.column)
        return Standings(rows[rows["dataset"].isin(in_focus(rows)["dataset"])], self.measure).complete()

    @cached_property
    def _ranks(self) -> "pd.Series[float]":
        return self._ranked.mean_ranks() if len(self._ranked.methods) > 1 else pd.Series(dtype=float)

    @cached_property
    def _methods(self) -> dict[str, pd.DataFrame]:
        """Give each one's rows, in the order of their mean ranks."""
        found = {own["method"].iloc[0]: own for own in in_variant_order(self.rows)}
        n_datasets = Counter(method for method, _ in self._summary.index)
        order = sorted(found, key=lambda name: (self._ranks.get(name, math.inf), -n_datasets[name]))
        return {name: found[name] for name in order}

    @cached_property
    def _subject(self) -> str:
        """The others are its rivals."""
        return next(name for name in self._methods if name in set(in_focus(self.rows)["method"]))

    @property
    def summary(self) -> pd.DataFrame:
        return self._summary.reset_index()

    @property
    def significance(self) -> str:
        if self._subject not in self._ranks:
            return "No test of significance is possible, since too few of the methods have a value on every dataset."
        labels = {name: method_label(own) for name, own in self._methods.items()}
        # The best of several variants was picked by its results.
        is_control = self.rows["method"][self.rows["highlighted"]].nunique() == 1
        return self._ranked.significance(self._subject, is_control, labels)

    def _about(self) -> str:
        rows = self.rows
        text = f"{self.measure.title} at {rows['dim'].iloc[0]:,} dimensions"
        if "k" in rows and rows["k"].notna().any():
            ks = [whole(k) for k in sorted(rows["k"].unique())]
            text += f", for k = {ks[0]}" if len(ks) == 1 else f", averaged over those of k = {listed(ks)} that were run"
        text += f"; {self.measure.direction}."
        if self.measure.timed:
            shared = ", partly beside other work" if rows["contended"].any() else ""
            text += f" Timed on {rows['machine'].iloc[0]}{shared}. Times from any other machine are left out."
        return text

    def _record(self, rival: str) -> str:
        if rival == self._subject:
            return ""
        sides = [lead.side_of(0) for lead in self._standings.leads(self._subject, rival).values() if lead.is_bounded]
        return "/".join(str(sides.count(side)) for side in (1, 0, -1)) if sides else "–"

    @cached_property
    def _marks(self) -> dict[tuple[str, str], str]:
        """By method and dataset. Without an interval nothing can be said to tie."""
        marks = {}
        for dataset, leaders in self._standings.leaders().items():
            losses = self._standings.losses.loc[dataset]
            for method in leaders:
                if self._standings.leads(losses.idxmin(), method)[dataset].is_bounded:
                    marks[method, dataset] = "tied"
            marks |= {(method, dataset): "best" for method in losses.index[losses == losses.min()]}
        return marks

    def _entry(self, rows: pd.DataFrame, point: tuple[str, str]) -> str:
        failed = rows[rows["status"] != "ok"].assign(passed_over_after=None)
        if point not in self._summary.index:
            return failure_mark(failed)
        text = _with_interval(*self._summary.loc[point, ["mean", "high"]])
        return f"{text} ({len(failed)} of {len(rows)} failed)" if len(failed) else text

    def _caption(self) -> str:
        sentences = [
            self._about(),
            "Each entry is a mean over seeds, with its 95% interval. The best is in bold, and those that tie with it "
            "are underlined: no method is surely ahead of them, seed by seed.",
            f"W/T/L counts the datasets on which {method_label(self._methods[self._subject])} wins, ties and loses "
            "against each rival, where a tie is a paired 95% interval that allows either.",
        ]
        if self._summary["low"].isna().any():
            sentences.append("With under three seeds there is no interval, and no win, tie or loss is counted.")
        if len(self._standings.rows) < len(self.rows):
            sentences.append("An entry with failed cells is not compared.")
        if len(self._ranks) and len(self._ranked.losses) < self.rows["dataset"].nunique():
            sentences.append(f"Ranks are over {listed(list(self._ranked.losses.index))} alone.")
        sentences.append(self.significance)
        if self.rows["status"].isin(["oom", "dns"]).any() and "limit_seconds" in self.rows:
            sentences.append(limits_note(self.rows, brackets=False))
        return " ".join(sentences) + stale_note(self.rows)

    def _bits(self) -> dict[str, str]:
        """They are shown only where a dimension is not one bit for every method."""
        rows = measured(self.rows, "bits_per_row")
        if rows.empty or (rows["bits_per_row"] == rows["dim"]).all():
            return {}
        means = rows.groupby(["method", "dataset"])["bits_per_row"].mean().groupby("method")
        return {str(name): "–".join(dict.fromkeys([whole(bits.min()), whole(bits.max())])) for name, bits in means}

    def table(self) -> Table:
        datasets = by_dataset(self.rows)
        bits = self._bits()
        lines = []
        marks = {}
        for row, (method, own) in enumerate(self._methods.items()):
            line = [method_label(own)]
            if own["highlighted"].iloc[0]:
                marks[row, 0] = "highlighted"
            for dataset in (rows["dataset"].iloc[0] for rows in datasets):
                if mark := self._marks.get((method, dataset)):
                    marks[row, len(line)] = mark
                line.append(self._entry(own[own["dataset"] == dataset], (method, dataset)))
            line += [bits.get(method, "–")] if bits else []
            lines.append([*line, f"{self._ranks[method]:.2f}" if method in self._ranks else "–", self._record(method)])
        header = ["Method", *map(title_of, datasets), *(["Bits per row"] if bits else []), "Mean rank", "W/T/L"]
        return Table(self._caption(), header, lines, marks)

    def draw(self) -> Figure:
        datasets = by_dataset(self.rows)
        down = math.ceil(len(datasets) / _MOST_ACROSS)
        across = math.ceil(len(datasets) / down)
        figure = new_figure(down * (0.19 * len(self._methods) + 0.6) + 0.25, min(PAGE_WIDTH, 1.5 + 2 * across))
        labels = [wrapped(method_label(own), 36) for own in self._methods.values()]
        for position, dataset in enumerate(datasets):
            axes = figure.add_subplot(down, across, position + 1)
            points = self._summary.xs(dataset["dataset"].iloc[0], level="dataset")
            for line, (method, own) in enumerate(self._methods.items()):
                if own["highlighted"].iloc[0]:
                    axes.axhspan(line - 0.5, line + 0.5, color="#f6ecd2", linewidth=0, zorder=0)
                if method in points.index:
                    style = line_style(own)
                    axes.plot(
                        points.loc[method, "mean"],
                        line,
                        **style | {"linestyle": "", "markersize": style["markersize"] + 1},
                    )
                    axes.hlines(
                        line, points.loc[method, "low"], points.loc[method, "high"], style["color"], linewidth=1
                    )
            if self.measure.log and points["mean"].min() > 0 and points["mean"].max() > 5 * points["mean"].min():
                axes.set(xscale="log", xlim=(points["mean"].min() / 1.6, points["mean"].max() * 1.6))
                plain_log_axis(axes.xaxis, sparse=True)
            else:
                axes.locator_params("x", nbins=3)
                axes.margins(x=0.1)
            axes.set_yticks(range(len(labels)), labels if position % across == 0 else [""] * len(labels))
            for label, own in zip(axes.get_yticklabels(), self._methods.values(), strict=True):
                label.set_fontweight("bold" if own["highlighted"].iloc[0] else "normal")
            axes.set(
                ylim=(len(labels) - 0.5, -0.5), xlabel=self.measure.title if position + across >= len(datasets) else ""
            )
            set_title(axes, title_of(dataset), width=80 // across)
        return figure

    def files(self, draw: Callable[[], Figure] | None = None) -> dict[str, bytes]:
        """``draw`` replaces the figure with one that is not at one size, or has the variants of a method as a line."""
        about = f"{self.measure.title}." if draw else self._about()
        # One paper may hold several comparisons.
        key = f"{_NAME}-{self.measure.column}-{self.rows['dim'].iloc[0]}"
        caption = f"{about} {SEEDS_NOTE}{stale_note(self.rows)}"
        figure = FigureExhibit(_NAME, caption, draw or self.draw, key=key).files()
        table = self.table().files(key)
        summary = self.summary.astype(object)
        numbers = csv_bytes([list(summary), *summary.where(summary.notna(), "").to_numpy().tolist()])
        files = {"csv": numbers, "tex": table["tex"], "md": table["md"], "png": figure["png"], "pdf": figure["pdf"]}
        return {f"{_NAME}.{kind}": content for kind, content in files.items()} | {f"{_NAME}_figure.tex": figure["tex"]}
