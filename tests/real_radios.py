"""What the checks of the real drivers share. tools/check-drivers runs them."""

from pathlib import Path

import numpy as np
from fake_radios import as_samples, soapy_settings
from helpers import wait_until

from apskshape import cli, modem

# The filter keeps UHD from looking for any other device.
USRP = "type=soapy,driver=apskshape_test,model=usrp"
RADIOS = {"hackrf": "hackrf", "usrp": f"uhd:{USRP}"}
SIGNAL = ["--freq", "915M", "--rate", "8M", "--symbol-rate", "1M"]
TRANSFER_SAMPLES = 131072


def on_radio(name, radio, *words, arguments=""):
    """Runs tx or rx in this process, and returns its exit status."""
    return cli.main([name, "--radio", RADIOS[radio] + arguments, *SIGNAL, *map(str, words)])


def transfers():
    """The bytes on the air so far, in rows of a HackRF's transfer."""
    air = np.fromfile("air.cs8", np.int8) if Path("air.cs8").exists() else np.zeros(0, np.int8)
    return air[: air.size - air.size % (2 * TRANSFER_SAMPLES)].reshape(-1, 2 * TRANSFER_SAMPLES)


def transfers_done():
    return int(soapy_settings().get("transfers", 0)) if Path("air.cs8.settings").exists() else 0


def wait_for_transfers(count):
    enough = transfers_done() + count
    wait_until(lambda: transfers_done() > enough)


def close_gaps():
    """Takes out the silent transfers, which a HackRF sends whenever a busy machine is late."""
    rows = transfers()
    rows[rows.any(axis=1)].tofile("air.cs8")


def pdus_on_air(sps):
    rows, receiver = transfers(), modem.Receiver(sps)
    segments = receiver.push(as_samples(rows[rows.any(axis=1)])) + receiver.finish()
    return [bytes(pdu) for segment in segments for pdu in segment.pdus]
