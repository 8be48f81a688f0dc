"""The Air Channel as a block."""

from typing import Any

from ..modem.channel import Channel, Impairments
from . import _blocks


class air_channel(_blocks.air_channel):
    """Two radios and the air between them. The arguments are those of `modem.channel.Channel`.

    `amplitude` is the input's rms, to which `esn0_db` refers. The block sends its filters' tails
    when the input ends, and drops tags.
    """

    def __init__(
        self, esn0_db: float, sps: float = 2, profile: str | Impairments = "clean", **settings: Any
    ) -> None:
        self._channel = Channel(esn0_db, sps, profile, **settings)
        super().__init__(self._channel._core)

    def set_esn0_db(self, esn0_db: float) -> None:
        self._channel.set_esn0_db(esn0_db)
