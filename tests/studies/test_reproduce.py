import csv
import json
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from muloop.decoders import CSPLDA
from muloop.decoders.features.acpc import JacobiACPC
from muloop.decoders.works.avelar import wheelchair_decoder
from muloop.sim.subjects import draw_subject
from muloop.studies.reproduce import EXPERIMENTS, lab, wheelchair
from muloop.studies.reproduce.as_printed import TwoClassBoosting, UnwhitenedJacobi
from muloop.studies.reproduce.centre_out import CentreOut
from muloop.studies.reproduce.claims import POINTS, Claim, Reason, Reproduction, Row, over_subjects
from muloop.studies.reproduce.lapses import Lapses
from muloop.studies.reproduce.multiclass import Multiclass
from muloop.studies.reproduce.multilabel import Multilabel
from muloop.studies.reproduce.planar import Planar
from muloop.studies.reproduce.populations import Population
from muloop.studies.reproduce.reach import Reach
from muloop.studies.reproduce.retests import answer
from muloop.studies.reproduce.strategy_map import StrategyMap
from muloop.studies.reproduce.tracking import Tracking
from muloop.studies.reproduce.wheelchair import Wheelchair
from muloop.studies.running.workers import LocalCores
from muloop.studies.statistics.intervals import Estimate

STRONG = {
    "burstiness": 0,
    "swell": 0,
    "erd_depth": 0.95,
    "feet_depth": 1,
    "mu_uv": 15,
    "kinematic_uv": 60,
    "movement_uv": 40,
}
LAB = lab.Lab(100, LocalCores(1))
PLANAR = Planar(trials=2, robot="kinematic", sweep=StrategyMap((0.05,), (0.9,), (0.0,), episodes=4))


class Backwards:
    def do(self, jobs):
        return reversed([(index, job()) for index, job in enumerate(jobs)])


PEOPLE = Population(settings=STRONG | {"background_uv": 10, "sensor_uv": 0.8, "blinks_per_min": 0})
"""So that a few trials stand clear of chance."""


def ours(experiment, *wanted):
    (scores,) = experiment.measure(LAB, wanted)
    return scores


@pytest.mark.parametrize(
    ("low", "high", "verdict", "reason"),
    [(0.4, 0.6, "within", ""), (0.5, 0.7, "within", ""), (0.2, 0.49, "MISS", "weak"), (0.51, 0.9, "MISS", "strong")],
)
def test_a_published_value_outside_the_interval_is_a_miss_with_the_reason_for_that_side(low, high, verdict, reason):
    row = Row(
        Claim("Accuracy", 0.5, "a", if_below=Reason("weak"), if_above=Reason("strong")),
        Estimate((low + high) / 2, low, high),
    )
    assert (row.cells[-1], row.as_json()["reason"]) == (verdict, reason)


def test_a_fitted_figure_earns_no_credit():
    fitted, held_out = Claim("Set", 0.5, "a", fitted=True), Claim("Foretold", 0.9, "a")
    found = Reproduction(over_subjects([fitted, held_out], [{"a": 0.49}, {"a": 0.51}]), ())
    assert found.tally == "Missed: 1 of 1 held-out figures."
    assert [cells[-2:] for _, cells in found.table()] == [("fitted", "within"), ("held out", "MISS (1)")]


def test_a_difference_is_taken_within_each_subject():
    subjects = [{"a": 0.31, "b": 0.3}, {"a": 0.62, "b": 0.6}, {"a": 0.93, "b": 0.9}]
    (row,) = over_subjects([Claim("Gain", 0.1, "a", POINTS, "b")], subjects)
    margin = 4.303 * 0.01 / 3**0.5  # Student's t for two degrees of freedom
    assert row.ours == pytest.approx((0.02, 0.02 - margin, 0.02 + margin), abs=1e-5)


def test_subjects_follow_the_seed_and_not_the_workers_or_their_number():
    def people(seed, workers, count):
        return lab.Lab(seed, workers).study("Stage", lambda person: person, count, "cohort")

    first = people(1, LocalCores(1), 3)
    assert people(1, Backwards(), 4)[:3] == first
    assert len({seed for person in first + people(2, Backwards(), 3) for seed in person.seeds}) == 6 * len(
        first[0].seeds
    )


def test_the_fitted_lag_grows_with_the_time_for_a_selection():
    assert PLANAR.fit_lag(LAB, selection_s=5.4) == 0  # the work's least, which takes perfect input
    assert PLANAR.fit_lag(LAB, selection_s=13) > 2


def test_the_map_gives_lag_to_steering_and_a_tight_goal_to_the_menus():
    (lagging,) = StrategyMap((0.07,), (1.0,), (6.0,), episodes=16).run(LAB).points
    (tight,) = StrategyMap((0.033,), (0.7,), (0.0,), episodes=48).run(LAB).points
    assert (lagging["winner"], tight["winner"]) == ("directional", "hierarchical")


def test_a_miss_is_tried_again_with_one_change_and_stays_a_miss():
    @dataclass(frozen=True)
    class Toy:
        level: float = 0.5

        def measure(self, lab, wanted):
            asked.append(set(wanted))
            return [{"a": self.level + step, "b": 0.5 + step, "c": step} for step in (-0.01, 0.01)]

    weak, asked = Reason("Too weak.", "make them stronger", {"level": 0.9}), []
    published = {"a": 0.9, "b": 0.9, "c": 0}
    claims = [Claim(name.upper(), figure, name, if_below=weak) for name, figure in published.items()]
    found = Reproduction(answer(claims, Toy(), Toy.measure, LAB), ())
    assert asked == [{"a", "b", "c"}, {"a", "b"}]
    assert found.tally == "Missed: 2 of 3 held-out figures."
    assert found.reasons == [
        "Too weak. Test: make them stronger. “A (%)” is then 90.0 (77.3 to 100.0), which holds 90.0. "
        "“B (%)” is then 50.0 (37.3 to 62.7), which misses 90.0."
    ]
    assert [row.as_json()["changed"] for row in found.rows] == [pytest.approx(0.9), pytest.approx(0.5), None]


@pytest.mark.parametrize("experiment", EXPERIMENTS.values(), ids=EXPERIMENTS)
def test_an_experiment_fits_one_figure_and_can_make_every_change_that_tests_a_reason(experiment):
    claims = import_module(type(experiment).__module__).CLAIMS
    assert sum(claim.fitted for claim in claims) == 1
    for reason in {reason for claim in claims for reason in (claim.if_below, claim.if_above) if reason.fields}:
        assert reason.change
        assert replace(experiment, **reason.fields) != experiment


def test_a_population_is_ranked_by_aptitude_and_keeps_its_settings():
    people = [Population(0.5, 1.0).but(blinks_per_min=0).draw(7, rank, 5) for rank in range(5)]
    assert [each.mu_uv for each in people] == sorted({each.mu_uv for each in people})
    assert people[2] == Population(0.5, 0.0).but(blinks_per_min=0).draw(7, 0, 5)
    assert {each.blinks_per_min for each in people} == {0}


def test_centre_out_beats_both_levels_of_chance_unless_passive():
    found = ours(CentreOut(1, trials=6, repeats=1, people=PEOPLE), "real 8", "shuffled 8", "passive")
    assert found["real 8"] > 0.3
    assert max(found["shuffled 8"], found["random 8"], found["passive"]) < 0.3


def test_the_eyes_give_the_position_in_tracking_and_a_silent_head_does_not():
    def r(gaze_uv):
        people = Population(kinematic_uv=0, cursor_gaze_uv=gaze_uv)
        return ours(Tracking(1, sets=1, duration_s=20, people=people), "real 50")["real 50"]

    assert abs(r(0)) < 0.25
    assert r(200) > 0.7


def test_a_faster_disc_is_decoded_better_unless_the_signals_keep_their_size():
    tracking = Tracking(1, sets=1, duration_s=20, people=Population(kinematic_uv=0, cursor_gaze_uv=30))
    growing, same = (ours(replace(tracking, same_size=each), "real 20", "real 50") for each in (False, True))
    assert same["real 20"] == growing["real 20"]
    assert same["real 50"] < growing["real 50"] - 0.1


def test_every_multilabel_scheme_beats_chance():
    found = Multilabel(subjects=1, feedback_subjects=1, trials=3, folds=2, people=PEOPLE).run(LAB)
    assert min(row.ours.mean for row in found.rows if not row.claim.minus) > 0.2


def test_four_classes_are_told_apart_and_either_frame_flatters_a_vote():
    found = ours(Multiclass(1, trials=6, people=PEOPLE), "csp-1vsn", "nam", "sam of two")
    assert min(found.values()) > 0.6
    assert found["either frame"] >= found["sam of two"]


def test_the_works_scoring_of_a_vote_lifts_subjects_who_show_nothing_above_chance():
    blank = Multiclass(1, trials=25, people=PEOPLE.but(erd_depth=0))
    fair, lenient = (ours(replace(blank, lenient=each), "sam of two")["sam of two"] for each in (False, True))
    assert fair < 0.4  # chance is 0.25, and 0.44 if either of two independent frames counts
    assert lenient > fair + 0.1


def test_the_printed_boosting_is_adaboost_for_two_classes_and_stops_early_for_many():
    X = np.random.default_rng(0).standard_normal((400, 4))
    ring = (np.hypot(*X.T[:2]) > 1.2).astype(int)
    boosted = TwoClassBoosting().fit(X[:200], ring[:200])
    assert np.mean(boosted.predict_proba(X[200:]).argmax(axis=1) == ring[200:]) > 0.88
    assert len(TwoClassBoosting().fit(X, np.arange(400) % 4).trees_) == 1


def test_the_printed_jacobi_method_is_the_rotation_without_its_whitening():
    rng, y = np.random.default_rng(0), np.arange(40) % 4
    X = rng.standard_normal((4, 4)) @ (rng.standard_normal((40, 4, 200)) * (1 - np.eye(4)[y, :, None] / 2))
    sound, printed = (kind(None).fit(X, y).filters_ for kind in (JacobiACPC, UnwhitenedJacobi))
    total = sum(np.mean(X[y == label] @ X[y == label].swapaxes(1, 2), axis=0) / 200 for label in range(4))
    variances, axes = np.linalg.eigh(total)
    assert printed @ printed.T == pytest.approx(np.eye(4), abs=1e-9)
    assert printed @ (axes / np.sqrt(variances)).T[::-1] == pytest.approx(sound)


def test_a_random_split_of_frames_lifts_subjects_who_show_nothing_above_chance():
    blank = Multiclass(1, trials=10, people=PEOPLE.but(erd_depth=0))
    fair, leaky = (ours(replace(blank, leaky=each), "acpc-2pca")["acpc-2pca"] for each in (False, True))
    assert fair < 0.45 < leaky


def test_lapses_of_attention_cost_accuracy(monkeypatch):
    monkeypatch.setattr(lab, "draw_subject", lambda kind, seed: replace(draw_subject("excellent", seed), **STRONG))
    sweep = Lapses(1, trials=8, lapses_per_min=(0, 120)).run(LAB)
    attentive, lapsing = sweep.points
    assert attentive["whole_trial"] > lapsing["whole_trial"] + 0.2
    assert len(sweep.draw().axes) == 2


def test_plain_imagery_steers_on_the_cap_and_the_headset(monkeypatch):
    def simpler(*names, **more):
        """The work's decoders need far more trials, but their names must exist."""
        wheelchair_decoder(*names, **more)
        return CSPLDA()

    monkeypatch.setattr(wheelchair, "wheelchair_decoder", simpler)
    experiment = Wheelchair(1, cap_trials=12, headset_trials=4, people=PEOPLE, headset_people=PEOPLE)
    found = ours(experiment, "cap f1", "headset f1", "cap spectra")
    assert min(found["cap f1"], found["headset f1"]) > 0.5
    assert found["cap false"] < 1  # guessing gives 4/3
    blank = replace(experiment, headset_people=PEOPLE.but(erd_depth=0, alpha_change=1))
    assert ours(blank, "headset f1")["headset f1"] < found["headset f1"] - 0.1


def test_motion_is_told_from_rest():
    assert ours(Reach(1, reaches=30, folds=3, people=PEOPLE), "rest,motion")["rest,motion"] > 0.65


def test_the_json_and_every_file_hold_the_same_figures(muloop, monkeypatch):
    monkeypatch.setitem(EXPERIMENTS, "planar", PLANAR)
    found = muloop("reproduce planar --seed 100 --jobs 1 --json --out here").json
    assert found == json.loads(Path("here/summary.json").read_text()) | {"out": "here"}
    figures = {each["figure"]: each for each in found["figures"]}
    assert [name for name, each in figures.items() if each["fitted"]] == ["Time for a selection"]
    assert figures["Directional: time"]["ours"] < figures["Hierarchical: time"]["ours"]
    table = list(csv.DictReader(Path("here/figures.csv").read_text().splitlines()))
    assert [float(row["ours"]) for row in table] == pytest.approx([each["ours"] for each in figures.values()], abs=1e-6)

    assert "--overwrite" in muloop("reproduce planar --out here").refusal
    page = Path("here/report.html").read_text()
    assert page.count('src="data:image/svg+xml') == page.count("src=") == 2
    assert f"<td>106.2</td><td>{figures['Hierarchical: time']['ours']:.1f}</td>" in page


def test_the_terminal_names_a_miss_and_its_reason(muloop, monkeypatch):
    rows = over_subjects([Claim("Accuracy", 0.9, "a", if_below=Reason("Too few trials."))], [{"a": 0.49}, {"a": 0.51}])
    monkeypatch.setattr(Reach, "run", lambda *_: Reproduction(rows, ()))
    printed = " ".join(muloop("reproduce reach").out.split())
    assert "Accuracy (%) 90.0 50.0 37.3 to 62.7 held out MISS (1)" in printed
    assert "(1) Too few trials." in printed
    assert "Too few trials." in Path("results/reach-1/report.html").read_text()


def test_no_name_or_a_wrong_one_lists_the_experiments(muloop):
    names = ["planar", "centre-out", "tracking", "multilabel", "multiclass", "wheelchair", "reach"]
    assert [line.split()[0] for line in muloop("reproduce").out.splitlines()] == names
    assert list(muloop("reproduce --json").json["experiments"]) == names
    assert ", ".join(names) in muloop("reproduce nothing").refusal
    assert not Path("results").exists()
