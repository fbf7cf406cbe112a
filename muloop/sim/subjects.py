"""Simulated subjects: the physiology behind synthetic EEG."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from muloop.core.errors import unknown_name
from muloop.core.settings import Finite, Fraction, Names, NonNegative, Positive, Seed, configure
from muloop.sim.sessions import USUAL_SESSION_DEPTH, USUAL_SESSION_DRIFT, Changeable

Shift = Annotated[NonNegative, Field(le=0.05)]
PerMinute = Annotated[NonNegative, Field(le=600)]

SOURCE_RADIUS, SOURCE_TILT = 0.72, 0.2


@dataclass(frozen=True, kw_only=True)
class Subject(Changeable):
    """One simulated person. Amplitudes are RMS at rest, where the source is strongest on the scalp.

    Parameters
    ----------
    erd_depth
        Share of a hand's mu power that its imagery removes.
    beta_depth, feet_depth, tongue_depth
        Depth for the beta rhythm, the feet and the tongue, as shares of that.
    idle_rise
        Extra mu power over a hand that is left out of the imagery, as a multiple of its depth.
    idle_depth
        The opposite: the share of its depth by which that hand's mu and beta fall all the same.
    alpha_change
        The factor on the power of occipital alpha while anything is imagined.
    depth_jitter
        Spread of the depth from one attempt to the next, as the SD of its logarithm.
    delay_s, delay_jitter_s, rise_s
        Time from intent to the first change, its SD over attempts, and the time constant of the change.
    mu_recovery_s, beta_recovery_s
        Time constants of the return to rest.
    mu_rebound, beta_rebound
        Extra power after imagery, as multiples of the hand's mu depth.
    mu_hz, beta_hz, alpha_hz
        Peak frequencies of the two motor rhythms and of occipital alpha.
    mu_uv, beta_uv, alpha_uv
        Their amplitudes.
    phase_lag_s
        Above 0, each motor rhythm travels: a second dipole, 20 mm behind the first, follows it by this much.
        It is rounded to whole samples, and is at least one.
    burstiness
        How much each rhythm waxes and wanes by itself, as the SD of its log amplitude.
    background_uv, slope
        Amplitude from 1 to 40 Hz, and exponent, of the 1/f background.
    swell
        How much all activity waxes and wanes together, as the SD of its log amplitude.
    sensor_uv
        Each electrode's own white noise, from 1 to 40 Hz.
    anatomy, source_spread_m
        Seed for the exact places and orientations of the sources, and the SD of each from under its electrode.
    motor_radius, motor_tilt
        How far the motor rhythms' dipoles lie from the head's centre, as a share of its radius, and the SD of the
        tangent of their tilt. Deep and tilted ones show far from their electrode.
    movement_uv, kinematic_uv, error_uv
        Peak of the movement-related potential, size of the slow source at a hand speed of 0.1 m/s, and peak of
        the error potential.
    movement_held
        The share of that peak at which the movement-related potential stays while the hand moves.
    cue_gaze_uv, cursor_gaze_uv
        The potential beside the eyes when they rest on the arrow of the imagined limb, and when they have followed
        the hand for 0.1 m. At 0 they do not follow.
    blinks_per_min, saccades_per_min, muscle_per_min, pops_per_min
        How often each artefact comes.
    mains_uv, mains_hz
        Mains hum.
    dead_channels
        Those that read zero.
    drift, run_drift
        How much each source's size wanders over minutes, and differs between runs, as the SD of its logarithm.
    session_drift, session_depth
        How much each rhythm's size, and the depth of the ERD, differ in a later session from the calibration's, as the
        SD of their logarithms. The first makes a decoder lean. A session keeps its change.
    session
        Which session it is; 0 is the calibration's. A closed loop always plays a later one.
    cap_shift_m
        How far from its place the cap sits. Each run draws its own direction.
    fatigue_per_min
        The share of the depth that each minute of a run takes away, while alpha grows towards double.
    learning
        The share by which the depth grows under feedback, with a time constant of ten minutes.
    """

    erd_depth: Fraction = 0.6
    beta_depth: Fraction = 0.6
    feet_depth: Fraction = 0.5
    tongue_depth: Fraction = 0.8
    idle_rise: NonNegative = 0.0
    idle_depth: Fraction = 0.0
    alpha_change: Positive = 1.0
    depth_jitter: NonNegative = 0.2
    delay_s: NonNegative = 0.3
    delay_jitter_s: NonNegative = 0.1
    rise_s: Positive = 0.5
    mu_recovery_s: Positive = 1.5
    beta_recovery_s: Positive = 0.4
    mu_rebound: NonNegative = 0.25
    beta_rebound: NonNegative = 1.0
    mu_hz: Annotated[Finite, Field(ge=6, le=16)] = 11.5
    beta_hz: Annotated[Finite, Field(ge=13, le=35)] = 21.0
    alpha_hz: Annotated[Finite, Field(ge=6, le=16)] = 10.0
    mu_uv: NonNegative = 3.4
    beta_uv: NonNegative = 3.4
    alpha_uv: NonNegative = 5.0
    phase_lag_s: Annotated[NonNegative, Field(le=0.1)] = 0.0
    burstiness: Fraction = 0.3
    background_uv: NonNegative = 10.0
    slope: Annotated[Finite, Field(ge=0, le=3)] = 1.1
    swell: Fraction = 0.23
    sensor_uv: Positive = 0.8
    anatomy: Seed = 0
    source_spread_m: Shift = 0.004
    motor_radius: Annotated[Finite, Field(ge=0.2, le=0.85)] = SOURCE_RADIUS
    motor_tilt: NonNegative = SOURCE_TILT

    movement_uv: NonNegative = 8.0
    kinematic_uv: NonNegative = 3.0
    error_uv: NonNegative = 6.0
    movement_held: Fraction = 1.0

    cue_gaze_uv: NonNegative = 0.0
    cursor_gaze_uv: NonNegative = 0.0
    blinks_per_min: PerMinute = 0.0
    saccades_per_min: PerMinute = 0.0
    muscle_per_min: PerMinute = 0.0
    pops_per_min: PerMinute = 0.0
    mains_uv: NonNegative = 0.0
    mains_hz: Positive = 50.0
    dead_channels: Names = ()

    drift: Fraction = 0.0
    run_drift: Fraction = 0.0
    cap_shift_m: Shift = 0.0
    fatigue_per_min: Annotated[Fraction, Field(lt=1)] = 0.0
    learning: NonNegative = 0.0

    def with_effects(self, share: float) -> "Subject":
        """Return the subject with ERD and slow potentials scaled. At 0, the brain says nothing of the mind."""
        effects = ("erd_depth", "movement_uv", "kinematic_uv", "error_uv")
        scaled = {name: share * getattr(self, name) for name in effects}
        return replace(self, alpha_change=self.alpha_change**share, **scaled)


EARLY_ONSET = {"delay_s": 0.1, "delay_jitter_s": 0.05, "rise_s": 0.15}
"""With the user's reaction, the ERD of PhysioNet's people: none until 0.4 s after the cue, and whole by 0.8 s."""

# Chosen to span the accuracies that people reach. Those who do well also have the stronger rhythms.
_PRESETS = {
    "none": Subject().with_effects(0),
    "poor": Subject(erd_depth=0.35, movement_uv=4, kinematic_uv=1.5, error_uv=3),
    "typical": Subject(),
    "good": Subject(erd_depth=0.72, mu_uv=4.2, beta_uv=4.0, movement_uv=12, kinematic_uv=6, error_uv=9),
    "excellent": Subject(erd_depth=0.85, mu_uv=6.0, beta_uv=5.0, movement_uv=20, kinematic_uv=12, error_uv=14),
}
# Trained in combined imagery: quick, steady, and as good with the feet as with a hand.
_PRESETS["expert"] = configure(
    replace(_PRESETS["excellent"], erd_depth=0.9, beta_depth=0.8, feet_depth=1.0, idle_rise=0.2, depth_jitter=0.1),
    EARLY_ONSET,
)
SUBJECTS = (*_PRESETS, "cohort")


def draw_subject(name: str, seed: int) -> Subject:
    """Return one person of a named kind. The same seed gives the same head, whatever the kind."""
    if name not in SUBJECTS:
        raise unknown_name("subject", name, SUBJECTS)
    rng = np.random.default_rng(seed)
    person = _with_own_head(_PRESETS.get(name, Subject()), rng)
    return _from_population(person, rng) if name == "cohort" else person


def draw_with_aptitude(aptitude: float, seed: int) -> Subject:
    """Return the cohort's person of this seed, but so many of its standard deviations abler than its average."""
    rng = np.random.default_rng(seed)
    return _from_population(_with_own_head(Subject(), rng), rng, aptitude)


def _with_own_head(kind: Subject, rng: Generator) -> Subject:
    return replace(
        kind,
        mu_hz=np.clip(rng.normal(11.5, 1.0), 9, 14),
        beta_hz=rng.uniform(18, 24),
        alpha_hz=np.clip(rng.normal(10.0, 0.8), 8, 12),
        anatomy=int(rng.integers(2**31)),
    )


def under_consumer_headset(person: Subject) -> Subject:
    """Return a person as felt pads record them: noisier, with pops, and never twice in the same place."""
    least = {"sensor_uv": 3.0, "pops_per_min": 1.0, "cap_shift_m": 0.005, "run_drift": 0.1}
    return configure(person, {name: max(getattr(person, name), value) for name, value in least.items()})


def _from_population(person: Subject, rng: Generator, aptitude: float | None = None) -> Subject:
    """Draw the rest of a person. As in real people, strong resting rhythms go with deep desynchronisation."""
    skull, drawn = rng.lognormal(-0.05, 0.4), rng.normal()
    aptitude = drawn if aptitude is None else aptitude
    return replace(
        person,
        erd_depth=np.clip(rng.normal(0.62 + 0.22 * aptitude, 0.1), 0, 0.92),
        beta_depth=rng.uniform(0.5, 1.0),
        mu_uv=person.mu_uv * skull * rng.lognormal(0.55 * aptitude - 0.2, 0.2),
        beta_uv=person.beta_uv * skull * rng.lognormal(0.3 * aptitude + 0.05, 0.2),
        alpha_uv=person.alpha_uv * skull * rng.lognormal(-0.3, 0.6),
        sensor_uv=person.sensor_uv * skull * rng.lognormal(0, 0.7),
        background_uv=person.background_uv * skull,
        slope=np.clip(rng.normal(person.slope, 0.3), 0.4, 2.0),
        source_spread_m=0.009,
        burstiness=np.clip(rng.normal(0.3, 0.08), 0.1, 0.6),
        swell=person.swell * rng.lognormal(-0.15, 0.3),
        delay_s=rng.uniform(0.15, 0.5),
        blinks_per_min=rng.uniform(4, 20),
        saccades_per_min=rng.uniform(2, 12),
        muscle_per_min=rng.exponential(1.5),
        feet_depth=rng.uniform(0.5, 1.0),
        drift=0.05,
        run_drift=0.05,
        session_drift=USUAL_SESSION_DRIFT,
        session_depth=USUAL_SESSION_DEPTH,
    )
