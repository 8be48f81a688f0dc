"""What the driver's process and its parent say to each other.

The parent first sends a list of (request, transmit, pipe of samples), and closes to stop. Each
later message is (kind, transmit, content).
"""

# From the parent
START, SET_GAINS = "start", "set gains"
# From the driver
OPENED, RUNNING, GAINS_SET, ENDED = "opened", "running", "gains set", "ended"
REFUSED, THREW, BROKEN = "refused", "threw", "broken"

SAMPLE_BYTES = 8
# A USRP may load its FPGA first.
OPENING_SECONDS = 90
