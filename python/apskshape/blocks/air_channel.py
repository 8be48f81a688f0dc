"""The Air Channel as a block."""

from collections.abc import Mapping
from typing import Any

from ..modem.channel import Channel, Impairments
from . import _blocks


class air_channel(_blocks.air_channel):
    def __init__(
        self, esn0_db: float, sps: float = 2, profile: str | Impairments = "clean", **settings: Any
    ) -> None:
        """Two radios and the air between them. The arguments are `modem.channel.Channel`'s.

        `amplitude` is the input's rms, to which `esn0_db` refers. The block sends its filters'
        tails when the input ends, and drops tags.
        """
        self._channel = Channel(esn0_db, sps, profile, **settings)
        super().__init__(self._channel._core)
        self._esn0_db, self._sps, self._profile, self._settings = esn0_db, sps, profile, settings

    def set_esn0_db(self, esn0_db: float) -> None:
        self._channel.set_esn0_db(esn0_db)
        self._esn0_db = esn0_db

    def set_impairments(self, changes: Mapping[str, Any]) -> None:
        """Replaces the changes to the profile. The channel starts afresh, with its delay."""
        kept = self._settings.keys() & {"amplitude", "rolloff", "seed"}
        self._rebuild({**{name: self._settings[name] for name in kept}, **changes})

    def set_amplitude(self, amplitude: float) -> None:
        """The channel starts afresh, with its delay."""
        self._rebuild(self._settings | {"amplitude": amplitude})

    def _rebuild(self, settings: dict[str, Any]) -> None:
        self._channel = Channel(self._esn0_db, self._sps, self._profile, **settings)
        self._settings = settings
        self._set_channel(self._channel._core)
