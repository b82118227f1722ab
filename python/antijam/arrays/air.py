"""What happens to samples between a transmitter and a receiver."""
from __future__ import annotations

import itertools
import threading
from typing import Any

import numpy as np

from .. import _antijam
from ..settings import default
from ..whole_numbers import as_whole
from .trials import as_samples, for_each_trial, inputs_of, make_block, outputs_of


class _RandomModel:
    """Its first trial has the block's own draws, and each later one has new ones."""

    def __init__(self, kind: Any, settings: dict[str, Any]) -> None:
        self._block = make_block(kind, settings)
        self._seed = int(settings.get("seed", default("seed", kind.__name__)))
        self._trials = itertools.count()
        self._lock = threading.Lock()

    def _next_seed(self) -> int:
        trial = next(self._trials)
        return int(_antijam._derive_seed(self._seed, trial)) if trial else self._seed

    def _run_reseeded(self, samples: Any) -> Any:
        def run(trial: Any) -> Any:
            _antijam._reseed(self._block, self._next_seed())
            return _antijam._run_sync_block(self._block, trial)

        with self._lock:
            return for_each_trial(run, samples, outputs_of(self._block))


class Channel(_RandomModel):
    """A tapped delay line for each pair of antennas, with the settings of antijam.mimo_channel.

        y[r, n] = g exp(j 2 pi cfo_hz n / sample_rate) sum over t, l of h[r, t, l] x[t, n - l]
                  + w[r, n]

    x is the input after `delay` and the clock's offset, g is `gain_db` as an amplitude, and w is
    white noise of `noise_power`. The taps h of a pair have a mean power of 1 together. They move
    by Clarke's model if `fading` is "doppler". The profiles are 3GPP's (TS 36.101, TR 38.901).

    After a call, `paths` has g h at the first sample of each trial, as (..., rx, tx, delays).
    """

    def __init__(self, **settings: Any) -> None:
        super().__init__(_antijam.mimo_channel, settings)
        self._delay = settings.get("delay", default("delay", "mimo_channel"))
        self.paths: Any = None

    def __call__(self, sent: Any) -> Any:
        """(..., tx_antennas, n) to (..., rx_antennas, n). What would arrive later is left out."""
        sent = as_samples("sent", sent, inputs_of(self._block), "tx_antennas")
        paths = []

        def run(trial: Any) -> Any:
            heard, taps = _antijam._run_channel(self._block, trial, self._next_seed(), self._delay)
            paths.append(taps)
            return heard[:, : trial.shape[1]]

        with self._lock:
            heard = for_each_trial(run, sent, outputs_of(self._block))
            self.paths = np.reshape(paths, (*sent.shape[:-2], *paths[0].shape)) if paths else None
        return heard


class Jammer(_RandomModel):
    """The jammers of the literature, with the settings of antijam.jammer_source.

        j[n] = 10 ** (power_db / 20) u[n]

    u has a mean power of 1, so against a burst of amplitude 1, `power_db` is J/S. It is white
    noise, a band or pulses of noise, a tone or a sweep, or it answers what was sent.
    docs/conventions.md defines each kind. Send the output through a Channel to give it a path.
    """

    def __init__(self, **settings: Any) -> None:
        super().__init__(_antijam.jammer_source, settings)

    def __call__(self, sent: Any) -> Any:
        """(..., antennas, n) to (..., outputs, n). A kind that does not listen uses only the shape
        of `sent`, and also takes the number n in its place."""
        inputs = inputs_of(self._block)
        if np.ndim(sent) == 0 and not inputs:
            if as_whole("n", sent) < 0:
                raise ValueError(f"n must be 0 or more, not {sent}")
            sent = np.empty((0, int(sent)))
        sent = as_samples("sent", sent, inputs or None, "inputs")
        return self._run_reseeded(sent[..., :inputs, :])


class FrontEnd(_RandomModel):
    """A receiving radio's faults, with the settings of antijam.front_end.

        v = x / sqrt(1 + 2 a |x|^2) exp(j phi[n])
        y = quantise(v + b conj(v))

    `compression_db` sets a, `phase_noise_deg` the deviation of phi, and `iq_image_db` the size of
    b. The compression is Rapp's (1991). Each trial has new phase noise on the same radio.
    """

    def __init__(self, **settings: Any) -> None:
        super().__init__(_antijam.front_end, settings)

    def __call__(self, heard: Any) -> Any:
        """(..., antennas, n) to the same."""
        return self._run_reseeded(as_samples("heard", heard, inputs_of(self._block), "antennas"))


class Canceller:
    """Removes a jammer, with the settings of antijam.jammer_canceller.

        y[n] = W (x[n] - sum over l = 1 to lags of A[l] x[n - l])

    x[n] has a sample of each antenna. The matrices A predict the jammer and W whitens what is left:
    a multichannel prediction-error filter (Whittle 1963). docs/receiver.md has the other methods.

    Each trial starts with nothing learned, so its first `window` samples pass unchanged, unless
    `look_ahead` is set. The block's delay is taken out, so the output lines up with the input.
    """

    def __init__(self, **settings: Any) -> None:
        self._settings = settings
        self._antennas = inputs_of(make_block(_antijam.jammer_canceller, settings))

    def _run(self, heard: Any) -> Any:
        block = _antijam.jammer_canceller(**self._settings)
        delay = block.delay()
        return _antijam._run_sync_block(block, np.pad(heard, ((0, 0), (0, delay))))[:, delay:]

    def __call__(self, heard: Any) -> Any:
        """(..., antennas, n) to the same."""
        heard = as_samples("heard", heard, self._antennas, "antennas")
        return for_each_trial(self._run, heard, self._antennas)
