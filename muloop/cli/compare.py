"""``muloop compare``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import muloop
from muloop.cli import options

if TYPE_CHECKING:
    from rich.table import Table

    from muloop.studies.live.summary import LiveSummary
    from muloop.studies.statistics.summary import Estimates, Summary


def compare(
    task: options.Task = "planar",
    strategies: Annotated[
        str | None, Option(metavar="A,B", help="From 'muloop list', or your own (default: the task's).")
    ] = None,
    decoder: options.LoopDecoder = None,
    model: options.Model = None,
    calibration: options.Calibration = None,
    rule: options.Rule = "threshold",
    subject: options.Subject = None,
    subjects: Annotated[
        int | None, Option(min=1, metavar="N", help="How many simulated subjects (default 8; 1 for a given model).")
    ] = None,
    subject_seed: Annotated[
        int | None, Option(min=0, metavar="N", help="Which person of that kind comes first, as in 'muloop run'.")
    ] = None,
    trials: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Episodes for each subject and strategy (default 6, or 6 for each run)."),
    ] = None,
    montage: options.Montage = None,
    goals: options.Goals = None,
    end_rule: options.EndRule = None,
    robot: Annotated[
        str, Option(metavar="NAME", help="sim (PyBullet), so101, urdf:FILE, or kinematic for large sweeps.")
    ] = "sim",
    recording: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="A run or later session of one real person, to replay. Repeatable."),
    ] = None,
    events: options.Events = None,
    channels: options.Channels = None,
    markers: options.Markers = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    control: Annotated[
        bool | None, Option(help="Also run a subject without ERD (default: for shared control only).")
    ] = None,
    changes: options.Changes = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="For episodes.csv and report.html (default: a new one in results).")
    ] = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Compare control strategies in the closed loop, on synthetic or recorded EEG."""
    from muloop.cli.terminal import print_json, results_folder, warn, working
    from muloop.studies.running.workers import LocalCores

    with results_folder(out, "compare") as folder, working() as progress:
        LocalCores(jobs).preload(there="muloop.studies.running.runner", here="muloop.studies.comparison")
        summary = muloop.compare(
            strategies,
            task=task,
            decoder=decoder,
            model=model,
            calibration=options.recordings(calibration, rate, unit, markers),
            recordings=options.recordings(recording, rate, unit, markers),
            events=events,
            channels=channels,
            subject=subject,
            subjects=subjects,
            subject_seed=subject_seed,
            montage=montage,
            trials=trials,
            goals=goals,
            end_rule=end_rule,
            rule=rule,
            robot=robot,
            control=control,
            settings=options.settings(changes),
            seed=seed,
            jobs=jobs,
            out=folder,
            overwrite=overwrite,
            progress=progress,
        )
    if as_json:
        print_json(summary.as_json() | {"out": folder})
    else:
        print_summary(summary, folder)
    warn(summary.warnings)


def print_summary(summary: "Summary", folder: Path) -> None:
    """Print a comparison as a table."""
    from muloop.cli.terminal import console

    columns = [(each.name, each.means, False) for each in summary.findings]
    columns += [(f"{each.name}\nwithout ERD", each.means, False) for each in summary.controls]
    screen = console()
    screen.print(measures_table(columns, summary), summary.basis_line, summary.decoder_line, sep="\n")
    screen.print(f"Report: {folder / 'report.html'}", soft_wrap=True)


def measures_table(columns: "list[tuple[str, Estimates, bool]]", summary: "Summary | LiveSummary") -> "Table":
    """Return a table of means by heading, signed or not. Two conditions also get their difference."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    from muloop.cli.terminal import estimate_cell
    from muloop.studies.statistics.summary import shown

    if len(columns) == 2:
        columns += [(f"{name}\n- {other}", each, True) for (name, other), each in summary.differences.items()]
    table = Table("", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading, _, _ in columns:
        table.add_column(Text(heading), justify="right", overflow="fold")
    for measure in summary.measures:
        cells = [
            shown(measure, each[measure], signed=signed) if measure in each else ("", "") for _, each, signed in columns
        ]
        table.add_row(
            Text.assemble(measure.title, "\n", (measure.unit, "dim")),
            *(estimate_cell(*cell) for cell in cells),
        )
    return table
