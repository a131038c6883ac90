"""Write docs/settings.md from what `run --help` says. Run it after a change to conf/ or to the descriptions."""

from pathlib import Path

from experiments.planning.help import Entry, sections

PAGE = Path(__file__).resolve().parents[1] / "docs" / "settings.md"
_OPENING = """<!-- Written by scripts/settings_page.py, from conf/ and experiments/planning/descriptions.yaml. -->

# Settings and methods of the experiments

An experiment takes its settings as `KEY=VALUE`, and `python -m experiments.run --help` prints this list.

```sh
python -m experiments.run +exp=rmse dataset=kos 'methods=[cabin,bcs]' 'dims=[100,1000]' seeds=3
```

`+exp=NAME` chooses the experiment, and must be given. Put a list in square brackets, and quote it for your shell.
`null` unsets a key. [Datasets](datasets.md) lists the names that `dataset` takes."""


def _line(entry: Entry) -> str:
    default = "" if entry.default is None else f" {entry.default} |"
    return f"| `{entry.key}` | {entry.meaning} |{default}"


def page() -> str:
    lines = [_OPENING]
    for title, about, entries in sections():
        header = ["Name", "What it is"] if entries[0].default is None else ["Key", "What it does", "Default"]
        lines += ["", f"## {title}", "", about, "", f"| {' | '.join(header)} |", "|" + " --- |" * len(header)]
        lines += map(_line, entries)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
