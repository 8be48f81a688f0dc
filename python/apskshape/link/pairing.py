"""How two stations find each other, and know their frames from their own and from other pairs'.

A *session* is a pair of random names, and all counting starts afresh with each. A station that does
not hear its peer *offers* a name for its next session, and *answers* the last offer that it heard.
It leaves a session only for a station that has shown that it hears that offer. So neither a
stranger, an echo nor an old frame can end one, and a station that restarts gets a new one.
"""

import random

from .frames import Names


class Pairing:
    def __init__(self, chance: random.Random) -> None:
        self._chance = chance
        self._own = self._peer = self._answer = 0
        self._offer = self._new_name()

    def _new_name(self) -> int:
        return self._chance.randrange(1, 2**32)

    def names(self, is_calling: bool, is_free: bool) -> Names:
        """For the next frame."""
        call = (self._offer, self._answer) if is_calling else (0, 0)
        return Names(self._own, self._peer, *call, is_free)

    def is_peers(self, names: Names) -> bool:
        return bool(self._own) and (names.source, names.destination) == (self._peer, self._own)

    def is_call(self, names: Names) -> bool:
        """Whether it has an offer that is neither this station's own nor already taken up."""
        return names.offer not in (0, self._offer, self._own, self._peer)

    def consider(self, names: Names, is_calling: bool, is_free: bool) -> bool:
        """Takes a frame that is not the peer's. Returns whether that has begun a new session.

        Of two stations that restart in turn, one is always free. Two that have each just lost a
        peer are of different pairs, and leave each other alone.
        """
        if names.destination == self._offer and names.source:
            partner = names.source
        elif self.is_call(names) and (is_free or names.is_free):
            self._answer = names.offer
            partner = names.offer if names.answer == self._offer else 0
        else:
            return False
        if not (partner and is_calling):
            return False
        self._own, self._peer, self._answer = self._offer, partner, 0
        self._offer = self._new_name()
        return True
