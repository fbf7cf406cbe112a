"""What a subject has only when it is set: each against the value that its setting names."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from muloop.core.intents import Intent, Mind
from muloop.core.settings import configure, parse_labels
from muloop.decoders import SignalPath, make_decoder
from muloop.decoders.classifiers.schemes import COMBINED_CLASSES
from muloop.decoders.scoring import score
from muloop.decoders.training import train
from muloop.loop.synthesis import synthesize
from muloop.sim import Subject, SyntheticEEG
from muloop.sim.subjects import EARLY_ONSET, draw_subject, draw_with_aptitude

RATE = 200
STEADY = Subject(erd_depth=0.8, depth_jitter=0)
LEFT, RIGHT, FEET = Mind(Intent.LEFT_HAND), Mind(Intent.RIGHT_HAND), Mind(Intent.FEET)


def read(subject, script, channels=("AF7", "AF8", "Fpz", "FC3", "CP3")):
    eeg = SyntheticEEG(subject, channels, RATE, keep_truth=True)
    eeg.reset(np.random.default_rng(0))
    return np.hstack([eeg.read(mind, round(seconds * RATE)) for mind, seconds in script]), eeg.truth


def test_mu_rises_over_an_idle_hand_only_while_another_limb_is_imagined():
    script = [(Mind(), 2), (LEFT, 15), (Mind(Intent.LEFT_HAND | Intent.RIGHT_HAND), 15), (Mind(), 20)]
    envelopes = read(replace(STEADY, idle_rise=0.25), script)[1].envelopes
    right_hand, feet, left_hand = envelopes[:3, [2 * RATE - 1, 17 * RATE - 1, 32 * RATE - 1, -1]]
    assert right_hand == pytest.approx([1, 1 + 0.25 * 0.8, 0.2, 1], abs=0.01)
    assert left_hand == pytest.approx([1, 0.2, 0.2, 1], abs=0.01)
    assert feet == pytest.approx(1)


def test_mu_and_beta_fall_over_an_idle_hand_by_a_share_of_their_depth():
    envelopes = read(replace(STEADY, idle_depth=0.25, beta_depth=0.5), [(LEFT, 15), (Mind(), 20)])[1].envelopes
    imagining, resting = envelopes[:6, [15 * RATE - 1, -1]].T
    assert imagining == pytest.approx([0.8, 1, 0.2, 0.9, 1, 0.6], abs=0.01)  # mu and then beta, at C3, Cz and C4
    assert resting == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("change", [0.25, 4.0])
def test_occipital_alpha_changes_while_anything_is_imagined(change):
    only_alpha = replace(STEADY, mu_uv=0, beta_uv=0, background_uv=0, sensor_uv=1e-4)
    script = [(Mind(), 5), (FEET, 10), (Mind(), 10)]
    (plain, _), (changed, truth) = (
        read(replace(only_alpha, alpha_change=each), script, ["O1"]) for each in (1, change)
    )
    gains = changed.reshape(5, -1).var(axis=1) / plain.reshape(5, -1).var(axis=1)
    assert gains[::2] == pytest.approx([1, change, 1], rel=0.01)
    assert truth.patterns @ truth.sources == pytest.approx(changed, abs=0.01)


def test_a_subject_without_effects_keeps_their_alpha():
    assert replace(STEADY, alpha_change=0.3).with_effects(0).alpha_change == 1


@pytest.mark.parametrize("setting", [{"motor_radius": 0.5}, {"motor_tilt": 1.0}])
def test_deep_or_tilted_motor_sources_show_further_away_and_move_no_other(setting):
    def patterns(**more):
        subjects = (replace(STEADY, anatomy=seed, **more) for seed in range(8))
        return np.abs([read(each, [(Mind(), 0.1)], ["F7", "P7", "O1"])[1].patterns for each in subjects])

    plain, changed = patterns(), patterns(**setting)
    assert changed[..., 0].mean() > 1.3 * plain[..., 0].mean()
    assert np.array_equal(changed[..., 8:], plain[..., 8:])


def test_an_early_onset_is_nearly_whole_half_a_second_after_the_intent():
    usual, early = (read(each, [(RIGHT, 0.5)])[1].envelopes[0, -1] for each in (STEADY, configure(STEADY, EARLY_ONSET)))
    assert early < 0.3 < 0.6 < usual


def test_a_travelling_rhythm_reaches_the_back_later():
    def phase(lag_s):
        quiet = replace(STEADY, phase_lag_s=lag_s, background_uv=0, alpha_uv=0, sensor_uv=0.01)
        hz, cross = signal.csd(*read(quiet, [(Mind(), 30)])[0][3:], RATE, nperseg=RATE)
        return np.angle(cross[(hz >= 10) & (hz <= 13)].sum())

    assert phase(0) == pytest.approx(0, abs=0.05)
    assert -2 * np.pi * 11.5 * 0.02 < phase(0.02) < -0.2  # each electrode sees some of both dipoles


def test_the_eyes_turn_to_the_cue_and_back():
    script = [(RIGHT, 1), (LEFT, 1), (FEET, 1), (Mind(), 1)]
    eyes = read(replace(STEADY, cue_gaze_uv=50), script)[0] - read(STEADY, script)[0]
    left, right, above = eyes[:3, RATE - 1 :: RATE]
    assert right[:2] == pytest.approx([50, -50], rel=0.1)
    assert left[:2] == pytest.approx([-50, 50], rel=0.1)
    assert above[2] < -30
    assert np.abs(eyes[:, -1]).max() < 0.01


def test_the_eyes_follow_the_hand():
    _, truth = read(replace(STEADY, cursor_gaze_uv=50), [(Mind(velocity=(0.1, -0.05)), 1)])
    assert truth.names[-2:] == ["gaze x", "gaze y"]
    assert truth.sources[-2:, -1] == pytest.approx([50, -25], rel=0.03)


@pytest.mark.parametrize("held", [0, 1])
def test_the_movement_potential_stays_at_its_share_while_the_hand_moves(held):
    script = [(Mind(preparing=True), 1), (Mind(velocity=(0.1, 0.0)), 1)]
    _, truth = read(replace(STEADY, movement_uv=10, movement_held=held), script)
    assert truth.sources[truth.names.index("movement C3"), -1] == pytest.approx(-10 * held, abs=0.01)


def test_with_everything_set_reads_of_any_size_agree_and_the_truth_explains_them():
    subject = replace(STEADY, idle_rise=0.2, phase_lag_s=0.02, cue_gaze_uv=30, cursor_gaze_uv=30, background_uv=0)
    subject, moving = replace(subject, sensor_uv=1e-4), Mind(Intent.RIGHT_HAND, (0.1, 0.0))
    whole, truth = read(subject, [(LEFT, 1), (moving, 1)])
    assert np.allclose(whole, read(subject, [(LEFT, 1 / RATE)] * RATE + [(moving, 0.25)] * 4)[0], atol=1e-3)
    assert np.allclose(whole, truth.patterns @ truth.sources, atol=0.01)
    assert len(truth.names) == len(truth.sources)


def test_aptitude_changes_the_rhythms_of_a_person_and_nothing_else():
    weak, able = draw_with_aptitude(-1, seed=3), draw_with_aptitude(1, seed=3)
    own = {name: getattr(draw_subject("cohort", 3), name) for name in ("erd_depth", "mu_uv", "beta_uv")}
    assert all(getattr(weak, name) < getattr(able, name) for name in own)
    assert replace(weak, **own) == replace(able, **own) == draw_subject("cohort", 3)


def test_an_expert_gets_three_quarters_of_eight_classes_and_is_as_sure_of_the_feet():
    fitting, test = (
        synthesize("expert", "multilabel26", COMBINED_CLASSES, 12, seed=seed, rate_hz=80) for seed in (0, 1)
    )
    found = score(train(make_decoder("osm-csp"), [fitting], parse_labels(COMBINED_CLASSES), SignalPath()), test)
    truth, decided = np.indices((8, 8))
    assert found.accuracy >= 0.75
    assert np.sum(np.array(found.confusion)[(truth ^ decided) & Intent.FEET.value > 0]) < 0.12 * found.trials
